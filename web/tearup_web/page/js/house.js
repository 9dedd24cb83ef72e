// A clearing member's PCS and CGM files. It shows only where the stack processes them.
import { api, postToS3 } from "./api.js";
import { select } from "./console_firms.js";
import { card, field, fill, form, h, problems, slot } from "./dom.js";
import { fileRow } from "./files.js";
import { dateAndTime, size } from "./format.js";

const ZONE = "America/Chicago";
const RELOAD_MS = 5000;

export function houseCard() {
  let loadedAt = 0;
  const [problem, done] = [problems(), h("p.note.good", { role: "status" })];
  const at = (moment) => dateAndTime(moment, ZONE);
  const about = slot("p.quiet", (date, from, due) => `For ${date}, in Chicago time: PCS by ${at(due.pcs)}, CGM by ${at(due.cgm)}, and morning adjustments by ${at(due.morning)}. Manual adjustments from ${at(from)}.`);
  const list = slot(".scroll", (files) => files.map(({ name, size: bytes }) => fileRow(`house/link?name=${encodeURIComponent(name)}`, name, size(bytes), problem)));

  async function reload() {
    loadedAt = Date.now();
    try {
      const day = await api("GET", "house/day");
      about.show(day.date, day.manual_from, day.due);
      list.show(day.reports);
      element.hidden = false;
    } catch (refusal) {
      if (refusal.status === 404) loadedAt = Infinity;
    }
  }

  async function upload({ file }) {
    fill(done);
    await postToS3(await api("POST", "house/uploads", { name: file.name, size: file.size }), file, () => {});
    fill(done, `${file.name} is sent. Its report will appear below.`);
  }

  async function adjust({ origin, contract, long }) {
    fill(done);
    const { applies_at } = await api("POST", "house/adjustments", { origin, contract, long: Number(long) });
    const next = applies_at === "morning" ? "It is a morning adjustment, and changes no margin." : "Send your CGM file after it.";
    fill(done, `${contract} is recorded with a long of ${long}. ${next}`);
  }

  const file = field("PCS or CGM file", h("input", { type: "file", name: "file", required: true }));
  const manual = [
    field("Account", select("origin", { 1: "Customer", 2: "House" })),
    field("Contract", h("input", { name: "contract", required: true })),
    field("Long", h("input", { name: "long", type: "number", min: 0, required: true })),
  ];
  const forms = [form(problem, upload, h(".row.bottom", file, h("button", "Send"))), form(problem, adjust, h(".row.bottom", manual, h("button", "Adjust")))];
  const element = card("PCS and CGM", about, forms, problem, done, list);
  element.hidden = true;
  element.update = () => Date.now() - loadedAt > RELOAD_MS && reload();
  return element;
}
