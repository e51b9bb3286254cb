// Shows the report, and offers it for download while it is of the choices on show.

import { reportForThePage } from "./advice.js";
import { byId, problemBox } from "./dom.js";
import { curlCommand, save, savedFit, tablesAsCsv } from "./downloads.js";
import { Problem, hasKey } from "./service.js";
import { pastedTextOf } from "./source.js";

const OUTDATED = "Your choices have changed since this report. Make it again to apply them.";
const NO_FRAMES = "This site forbids frames. Download the report to read it.";

const [frame, note] = [byId("frame"), byId("report-note")];
let html = "";
let request = null; // The `file` and the `fields` that the report was made from.

export function showReport(served, asked) {
  [html, request] = [reportForThePage(served), asked];
  byId("download-problem").replaceChildren();
  byId("report").hidden = false;
  // The frame has its own policy, under which the report's style applies and no script runs.
  const root = frame.contentDocument?.documentElement;
  frame.hidden = byId("download-tables").hidden = !root;
  markReport(asked.fields);
  if (root) {
    root.innerHTML = html;
    fitFrameTo(root);
  }
  byId("report-heading").focus({ preventScroll: true });
  byId("report").scrollIntoView();
}

let sizeWatcher = null;

function fitFrameTo(root) {
  const fit = () => (frame.style.height = `${Math.ceil(root.getBoundingClientRect().height)}px`);
  fit();
  sizeWatcher?.disconnect();
  sizeWatcher = new ResizeObserver(() => requestAnimationFrame(fit));
  sizeWatcher.observe(root);
}

/** `fields` are those that the form would send now, or null while it can't be sent. */
export function markReport(fields) {
  const sorted = (own) => JSON.stringify(Object.entries(own ?? {}).sort());
  const isOutdated = !fields || sorted(fields) !== sorted(request?.fields);
  byId("report").classList.toggle("outdated", isOutdated);
  byId("downloads").hidden = isOutdated;
  const text = isOutdated ? OUTDATED : frame.hidden ? NO_FRAMES : "";
  if (note.textContent !== text) note.textContent = text;
}

export function hideReport() {
  byId("report").hidden = true;
}

const named = (ending) => `${request.file.name.replace(/\.\w+$/, "")} ${ending}`;

byId("download").onclick = () => save(named("report.html"), html, "text/html");
byId("download-tables").onclick = () =>
  save(named("tables.csv"), tablesAsCsv(frame.contentDocument), "text/csv");
byId("download-curl").onclick = () => {
  const command = curlCommand(request, pastedTextOf(request.file), hasKey());
  save(named("request.sh"), command, "application/x-sh");
};
byId("download-fit").onclick = async () => {
  const [box, name] = [byId("download-problem"), named("fit.json")];
  box.replaceChildren();
  try {
    const { saved, missing } = await savedFit(request);
    save(name, JSON.stringify(saved), "application/json");
    const errors = missing.map((group) => ({ detail: `${group.name}: ${group.error}` }));
    if (errors.length) throw new Problem({ title: "These groups are not in the file", errors });
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    box.replaceChildren(problemBox(problem));
  }
};
