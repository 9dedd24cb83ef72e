// Choosing a position file and its services, and sending it.

import { api, postToS3 } from "./api.js";
import { card, fill, form, h, problems, say } from "./dom.js";
import { size } from "./format.js";

const ABOUT = {
  multilateral: ["Multilateral compression", "Closing trades within your limits, which you approve or reject."],
  match: ["Match files", "Shows you, and each firm on the other side, what the two of you could cross."],
};

function choice(service) {
  const [box, about] = [h("input", { type: "checkbox", name: service }), h("span.quiet")];
  const label = h("label.choice", box, ABOUT[service][0], about);
  let wasBarred;
  label.update = (barred, byDefault) => {
    if (barred === wasBarred) return;
    [wasBarred, box.disabled, box.checked] = [barred, Boolean(barred), !barred && byDefault];
    fill(about, barred || ABOUT[service][1]);
  };
  return label;
}

export function uploadCard(refresh) {
  let file;
  const [problem, chosen] = [problems(), h("strong")];
  const [multilateral, match] = Object.keys(ABOUT).map(choice);
  const progress = h("progress", { max: 1, hidden: true, "aria-label": "Upload" });
  const picker = h("input.unseen", { type: "file", onchange: () => choose(picker.files[0]) });
  const submit = h("button.primary", "Upload");
  const over = (isOver) => () => zone.classList.toggle("over", isOver);
  const zone = h(
    "label.drop",
    { ondragover: over(true), ondragleave: over(false), ondrop: drop },
    picker,
    chosen,
    h("span.quiet", "CSV, gzipped CSV or .xlsx, up to 1 GB"),
  );

  function choose(next) {
    file = next;
    picker.value = ""; // so that choosing the same file again, once it is mended, is a change
    fill(chosen, file ? `${file.name} (${size(file.size)})` : "Drop your position file here, or choose it");
    fill(problem);
  }

  function drop(event) {
    over(false)();
    const { files } = event.dataTransfer;
    choose(files.length === 1 ? files[0] : undefined);
    if (files.length > 1) fill(problem, "Drop one file. It must hold all of your positions.");
  }

  async function upload(boxes) {
    if (!file) throw new Error("Choose a file first.");
    const service = boxes.multilateral && boxes.match ? "both" : Object.keys(boxes)[0];
    if (!service) throw new Error("Tick at least one service.");
    [progress.value, progress.hidden] = [0, false];
    try {
      await postToS3(await api("POST", "uploads", { service, size: file.size }), file, (share) => (progress.value = share));
    } finally {
      progress.hidden = true;
    }
    choose();
    say("Uploaded. The file is being checked.");
    await refresh(true);
  }

  choose();
  const services = h("fieldset", h("legend", "Submit for"), multilateral, match);
  const element = card("Position file", form(problem, upload, zone, services, progress, problem, h(".row", submit)));
  element.hidden = true;
  element.update = (day) => {
    const standing = day.sent.find((sent) => sent.counts_for)?.counts_for;
    element.hidden = day.state !== "upload";
    if (element.hidden) return;
    // Match files show other firms something of a position, so they are never ticked unasked.
    multilateral.update(day.barred.multilateral, standing !== "match");
    match.update(day.barred.match, standing === "match" || standing === "both");
    submit.disabled = Boolean(day.barred.multilateral && day.barred.match);
  };
  return element;
}
