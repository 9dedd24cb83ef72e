// A firm's limits, with the keys of a limits file. The service judges them, so that there is one set of rules.

import { button, field, fill, h } from "./dom.js";

const BENEFITS = { "": "The default", cem: "CEM add-on", strike: "Strike x multiplier", contracts: "Contracts", book: "My close_benefit column" };
const PERS = { book: "The book", expiry: "Each expiry", month: "Each month", days: "Buckets of days" };
const MEASURES = ["delta", "gamma", "vega", "theta", "cash", "premium", "contracts", "sa_ccr", "scenario", "stress"];
const AMOUNTS = { benefit_scale: "Benefit scale", max_cost: "Most cost", max_cost_per_benefit: "Most cost per benefit" };
const UNITS =
  "Each limit bounds the change that trades make, and an empty side is open. Delta is in units of the index, gamma for one " +
  "point, vega for one point of volatility and theta for a day. sa_ccr keeps that add-on from rising, but for its slack. " +
  "stress bounds the loss at every move from -20% to +20%. A column of your book is a measure too.";

const text = (value, more = {}) => h("input", { value: value ?? "", autocomplete: "off", spellcheck: "false", ...more });
const select = (options, chosen) =>
  h("select", Object.entries(options).map(([value, name]) => h("option", { value, selected: value === chosen }, name)));

/** A comma that may not be between thousands is left in, for the service to refuse. */
function number(input) {
  const typed = input.value.trim().replace("\u2212", "-");
  return /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(typed) ? typed.replaceAll(",", "") : typed || undefined;
}

function limitFields(limit, remove) {
  const isBuckets = Array.isArray(limit.per);
  const [measure, per] = [text(limit.measure, { list: "measures" }), select(PERS, isBuckets ? "days" : limit.per)];
  const [days, price, volatility, min, max] = [isBuckets ? limit.per.join(", ") : "", limit.price, limit.volatility, limit.min, limit.max].map((value) => text(value));
  const [ends, ...shock] = [field("Last days, as 30, 90", days), field("Price move, as -0.10", price), field("Volatility move, as 0.05", volatility)];
  const slack = text(limit.slack);
  const room = field("Slack", slack);
  const [legend, out] = [h("legend.unseen"), button("link", "Remove", () => remove(element))];
  const measures = (name) => measure.value.trim().toLowerCase() === name;
  const fields = [field("Measure", measure), field("For", per), field("Minimum", min), field("Maximum", max), ends, ...shock, room];
  const element = h("fieldset.limit", { oninput: show }, legend, h("span.quiet", { "aria-hidden": "true" }), h(".fields", fields), out);

  function show() {
    ends.hidden = per.value !== "days";
    for (const one of shock) one.hidden = !measures("scenario");
    room.hidden = !measures("sa_ccr");
  }

  show();
  element.setNumber = (at) => {
    fill(legend, `Limit ${at}`);
    fill(legend.nextSibling, at);
    out.setAttribute("aria-label", `Remove limit ${at}`);
  };
  element.values = () => ({
    measure: measure.value,
    per: per.value === "days" ? days.value.split(/[\s,;]+/).filter(Boolean).map(Number) : per.value,
    ...(measures("scenario") && { price: number(price), volatility: number(volatility) }),
    ...(measures("sa_ccr") && { slack: number(slack) }),
    min: number(min),
    max: number(max),
  });
  return element;
}

/** `changed` is called on every edit. */
export function limitsFields(changed) {
  const [top, list] = [h(".fields"), h(".stack")];
  const add = button("", "Add a limit", () => edit([...list.children, limitFields({ per: "book" }, remove)], () => list.lastChild.querySelector("input")));
  const remove = (gone) => edit([...list.children].filter((one) => one !== gone), () => add);
  const suggestions = h("datalist", { id: "measures" }, MEASURES.map((value) => h("option", { value })));
  const withDefaults = h("input", { type: "checkbox" });
  const defaults = h("label.row", withDefaults, "Give every usual measure that is not here its default limit");
  const element = h(".stack", { oninput: changed }, top, h("p.quiet", UNITS), list, suggestions, h(".row", add), defaults);
  let benefit, amounts;

  function draw(rows) {
    fill(list, rows);
    for (const [at, row] of rows.entries()) row.setNumber(at + 1);
  }

  function edit(rows, next) {
    draw(rows);
    next().focus();
    changed();
  }

  element.show = (limits) => {
    benefit = select(BENEFITS, limits.benefit ?? "");
    amounts = Object.keys(AMOUNTS).map((key) => [key, text(limits[key])]);
    fill(top, field("Benefit of closing", benefit), amounts.map(([key, input]) => field(AMOUNTS[key], input)));
    withDefaults.checked = limits.default_limits !== false;
    draw((limits.limit ?? []).map((limit) => limitFields(limit, remove)));
  };
  element.values = () => ({
    benefit: benefit.value || undefined,
    ...Object.fromEntries(amounts.map(([key, input]) => [key, number(input)])),
    default_limits: withDefaults.checked ? undefined : false,
    limit: [...list.children].map((row) => row.values()),
  });
  element.show({});
  return element;
}
