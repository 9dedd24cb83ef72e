// The dates that operators have configured.

import { api } from "./api.js";
import { select } from "./console_firms.js";
import { card, field, form, h, problems, slot, table } from "./dom.js";

const KINDS = { multilateral: "Compression and match", match: "Match only", closed: "Closed", "": "As the venue's calendar" };

export function calendarCard(onChange) {
  const problem = problems();
  const row = ({ date, kind, although }) => [date, KINDS[kind], although && `Although it is ${although}`];
  const list = slot("", (days) => days.length > 0 && table("Calendar", [["Date", "whole"], ["Runs"], ["Note"]], days.toReversed().map(row)));
  const reload = async () => list.show(await api("GET", "ops/calendar"));

  async function set({ date, kind }) {
    await api("PUT", `ops/calendar/${date}`, { kind: kind || null });
    await reload();
    onChange();
  }

  const date = field("Date", h("input", { type: "date", name: "date", required: true }));
  problem.attempt(reload);
  return card("Calendar", form(problem, set, h(".row.bottom", date, field("Runs", select("kind", KINDS)), h("button", "Set")), problem), list);
}
