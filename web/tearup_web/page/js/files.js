// Downloads, and the checklist of the certification stage.

import { api } from "./api.js";
import { button, card, h, problems, slot, tag } from "./dom.js";
import { capital, SERVICES, size } from "./format.js";

const ABOUT = {
  "outright.csv": "Single series to cross",
  "spread.csv": "Vertical spreads",
  "combo.csv": "Combos",
  "box.csv": "Box spreads",
  "detail.csv": "With the token",
  "trade.csv": "The trades",
  "limits.csv": "Limits at a bound",
  "portfolio.csv": "The trades",
  "summary.csv": "By future",
  "per_option.csv": "By option",
  "margin.csv": "Scanning risk",
  "greeks.csv": "Greeks",
  overrides: "Set by operations",
};
const kindOf = (name) => name.split("-")[0];

export async function download(route) {
  h("a", { href: (await api("GET", route)).url, download: true }).click();
}

export function fileRow(route, name, about, problem, then = () => {}) {
  const get = () => problem.attempt(() => download(route).then(then));
  return h(".row.spread", button("link", name, get, { id: `get-${route}` }), h("span.quiet", about));
}

export function filesCard(refresh) {
  const problem = problems();
  const list = slot(".rows", (files) =>
    files.map(({ name, size: bytes }) => fileRow(`files/${name}`, name, `${ABOUT[kindOf(name)]} · ${size(bytes)}`, problem, refresh)),
  );
  const element = card("Downloads", list, problem);
  element.hidden = true;
  element.update = (day) => {
    const files = Object.keys(ABOUT).flatMap((name) => day.files.filter((file) => kindOf(file.name) === name));
    element.hidden = !files.length;
    list.show(files);
  };
  return element;
}

export function tasksCard(refresh) {
  const problem = problems();
  const confirm = () => problem.attempt(() => api("POST", "certification/match").then(refresh));
  const mark = ({ task, done_at }) => {
    if (done_at) return tag("good", "Done");
    return task.startsWith("Confirm") ? button("", "Confirm", confirm, { id: "understood" }) : tag("", "To do");
  };
  const list = slot(".stack", (tasks) =>
    [...new Set(tasks.map((task) => task.service))].map((service) => [
      h("strong", capital(SERVICES[service])),
      tasks.filter((task) => task.service === service).map((task) => h(".task", h("span", task.task), mark(task))),
    ]),
  );
  const element = card("Certification", list, problem);
  element.hidden = true;
  element.update = (day) => {
    element.hidden = !day.tasks.length;
    list.show(day.tasks);
  };
  return element;
}
