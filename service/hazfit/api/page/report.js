// Shows the report, and offers it for download.

import { reportForThePage } from "./advice.js";
import { byId } from "./dom.js";

const [frame, link, note] = [byId("frame"), byId("download"), byId("report-note")];

export function showReport(served, fileName) {
  const html = reportForThePage(served);
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  link.download = `${fileName.replace(/\.\w+$/, "")} report.html`;
  byId("report").hidden = false;
  // The frame has its own policy, under which the report's style applies and no script runs.
  const root = frame.contentDocument?.documentElement;
  frame.hidden = !root;
  note.textContent = root ? "" : "This site forbids frames. Download the report to read it.";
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

export function markReportOutdated() {
  note.textContent = "Your choices have changed since this report. Make it again to apply them.";
}

export function hideReport() {
  byId("report").hidden = true;
}
