// The operators' page: one day, then firms and the calendar.

import { api } from "./api.js";
import { calendarCard } from "./console_calendar.js";
import { firmsCard, reasonField } from "./console_firms.js";
import { ask, button, card, figure, h, slot, table, tag } from "./dom.js";
import { capital, count, dateAndTime, SERVICES, time } from "./format.js";
import { frame } from "./frame.js";

const ANSWERS = { approve: ["good", "Approved"], reject: ["bad", "Rejected"], awaited: ["warn", "Awaited"], none: ["", "No answer"] };
const COLUMNS = [["Firm"], ["File standing"], ["Refused files", "right"], ["Answer"], ["Wrong tokens", "right"]];
const DEADLINES = [["Opens", "opens"], ["Cutoff", "cutoff"], ["Answers by", "answer_by"], ["Closes", "closes"]];
const ORDERS = {
  start: ["Start", "This starts a day that the schedule did not.", "primary"],
  cancel: ["Cancel", "No trades will be made, the firms' files are taken back, and every firm is told.", "danger"],
  restart: ["Restart", "A cancelled day begins afresh from the firms' files, with new tokens. Any other carries on where it stopped.", "primary"],
};

function figures({ kind, phase, round, outcome, cleared_at, proposal, has_listing, has_prices, firms }) {
  const submitted = firms.filter((firm) => firm.service).length;
  const awaited = firms.filter((firm) => firm.answer === "awaited").length;
  const loaded = (name, is) => `${name} ${is ? "loaded" : "not loaded"}`;
  return h(
    "dl.figures",
    figure("Phase", capital(phase ?? "not started"), `${capital(kind)} day${round > 1 ? `, round ${round}` : ""}`),
    figure("Submitted", `${submitted} of ${firms.length}`, `${loaded("Listing", has_listing)}; ${loaded("prices", has_prices)}`),
    figure("Gap", proposal ? `${(100 * proposal.gap).toFixed(3)}%` : "None yet", proposal && `${count(proposal.contracts)} contracts, ${proposal.firms} firms`),
    figure("Outcome", capital(outcome ?? "none yet"), outcome === "approved" ? (cleared_at ? "Sent for clearing" : "Not yet cleared") : awaited > 0 && `${awaited} yet to answer`),
  );
}

function firmRows(firms, zone) {
  const row = (firm) => [
    firm.firm,
    firm.service ? `${capital(SERVICES[firm.service])}, ${time(firm.received_at, zone)}` : h("span.quiet", "None"),
    firm.refused_files || "",
    firm.answer && tag(...ANSWERS[firm.answer]),
    firm.wrong_tokens ? tag("bad", firm.wrong_tokens) : "",
  ];
  const waitingFirst = firms.toSorted((one, other) => (other.answer === "awaited") - (one.answer === "awaited"));
  return firms.length > 0 && card("Submissions and answers", table("Submissions and answers", COLUMNS, waitingFirst.map(row)));
}

export function showConsole(me) {
  let chosen = ""; // until a date is picked, the page follows today
  const pick = () => {
    chosen = picker.value;
    refresh();
  };
  const picker = h("input", { type: "date", "aria-label": "Day", onchange: pick });
  const order = (name, date) => {
    const [verb, about, kind] = ORDERS[name];
    const action = (values) => api("POST", `ops/days/${date}/${name}`, values).then(() => refresh(true));
    const body = [h("p", about), name !== "start" && reasonField(name === "cancel")];
    const open = () => ask({ title: `${verb} ${date}?`, body, confirm: `${verb} the day`, kind, action });
    return button(name === "cancel" ? "danger" : "", `${verb}…`, open, { id: name });
  };
  const controls = slot(".row", (date, phase, outcome, execution) => [
    execution && h("a", { href: execution.url, target: "_blank", rel: "noreferrer" }, `Execution: ${execution.status?.toLowerCase() ?? "missing"}`),
    order(phase ? "restart" : "start", date),
    phase && phase !== "closed" && outcome !== "approved" && order("cancel", date),
  ]);
  const news = slot(".stack", (alerts, actions, zone) => [
    alerts.map((alert) => h("p.note.warn", alert)),
    actions.map(({ at, by, what, reason }) => h("p.note", `${dateAndTime(at, zone)}: ${by} ${what}. ${reason}`)),
  ]);
  const [totals, progress] = [slot("", figures), slot("", firmRows)];
  const [firms, calendar] = [firmsCard(), calendarCard(() => refresh())];

  function draw(day) {
    document.title = "Operations · Tearup";
    if (!chosen && document.activeElement !== picker) picker.value = day.date;
    controls.show(day.date, day.phase, day.outcome, day.execution);
    news.show(day.alerts, day.actions, day.time_zone);
    totals.show({ ...day, now: null });
    progress.show(day.firms, day.time_zone);
    firms.update(day);
    const next = day.phase !== "closed" && DEADLINES.find(([, name]) => new Date(day.deadlines[name]) > new Date(day.now) && !(name === "answer_by" && day.outcome));
    return next && [next[0], day.deadlines[next[1]]];
  }

  const load = () => api("GET", `ops/day${chosen && `?date=${chosen}`}`);
  const top = h(".row.spread", h(".row", h("h1", "The day"), picker), controls);
  const refresh = frame(me, "Operations", { load, draw }, top, news, totals, progress, firms, calendar);
  refresh();
}
