// A clearing member's page.

import { api } from "./api.js";
import { h, slot } from "./dom.js";
import { frame } from "./frame.js";
import { reportsCard } from "./reports.js";

export function showMember(me) {
  const reports = reportsCard();
  const firms = slot("p.quiet", (all) => `You clear for ${all.map((one) => one.firm).join(", ") || "no firm yet"}.`);

  function draw(day) {
    document.title = "Clearing member · Tearup";
    firms.show(day.participants);
    reports.update(day);
  }

  frame(me, me.party, { load: () => api("GET", "member"), draw }, h("h1", "Your participants"), firms, reports)();
}
