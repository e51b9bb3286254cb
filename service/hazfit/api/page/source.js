// Where the data come from: a chosen or dropped file, pasted columns, or the example.

import { byId } from "./dom.js";

// A made-up accelerated test: eight units at each temperature, stopped at 5,000 hours.
const EXAMPLE_HOURS = {
  85: [2210, 3340, 4120, 4790, 5000, 5000, 5000, 5000],
  105: [720, 1080, 1390, 1610, 1980, 2270, 2750, 3420],
  125: [240, 390, 470, 580, 660, 790, 930, 1210],
};

function example() {
  const rows = Object.entries(EXAMPLE_HOURS).flatMap(([celsius, lives]) =>
    lives.map((hours) => `${hours}\t${hours < 5000 ? "failed" : "running"}\t${celsius}`),
  );
  return ["Hours\tStatus\tTemperature (°C)", ...rows].join("\n");
}

const [picker, pasted] = [byId("file"), byId("pasted")];
const textOf = new WeakMap(); // Of each file that was made from the box.
let upload = null;
let inBox = { text: "", file: null };

/** The data on show: the text in the box, or else the file that is named beside it. */
export function shownFile() {
  const text = pasted.value;
  if (!text.trim()) return upload;
  if (text !== inBox.text) inBox = { text, file: new File([text], "pasted columns") };
  textOf.set(inBox.file, text);
  return inBox.file;
}

/** Undefined for a file that was not made from the box. */
export const pastedTextOf = (file) => textOf.get(file);

/** Whether `file` is `earlier` mended: the same name or, if pasted, the headings and most rows. */
export function isCorrection(file, earlier) {
  if (!file || !earlier || file.name !== earlier.name) return false;
  if (!textOf.has(file) || !textOf.has(earlier)) return true;
  const [now, before] = [file, earlier].map((each) => textOf.get(each).trim().split("\n"));
  const known = new Set(now);
  const kept = before.filter((line) => known.has(line));
  return now[0] === before[0] && 2 * kept.length > before.length;
}

function showSource() {
  byId("file-name").textContent = upload && !pasted.value.trim() ? upload.name : "";
}

/** Calls `use` to have the data read, `edited` as they are typed, and `refuse` with a message. */
export function watchSources({ use, edited, refuse }) {
  function replace(file, text) {
    [upload, pasted.value, pasted.scrollTop] = [file, text, 0];
    showSource();
  }

  async function useFiles([file, ...others]) {
    if (!file) return;
    replace(null, "");
    edited();
    if (others.length) return refuse("Give one file at a time.");
    // A copy, so that the report is of the bytes that were shown even if the file is saved again.
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) return refuse("The browser could not open that. Give a file, not a folder.");
    replace(new File([bytes], file.name), "");
    use();
  }

  function useText(text) {
    replace(null, text);
    use();
  }

  pasted.oninput = () => {
    showSource();
    edited();
  };
  picker.onchange = async () => {
    await useFiles(picker.files);
    picker.value = ""; // Or choosing the same file again, once mended, would do nothing.
  };
  byId("example").onclick = () => useText(example());
  byId("paste-form").onsubmit = (event) => {
    event.preventDefault();
    use();
  };
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const isEditing = event.target.matches?.("input:not([type=file]), textarea");
    if (isEditing && (event.target !== pasted || pasted.value)) return;
    event.preventDefault();
    if (text.trim()) useText(text);
    else useFiles(event.clipboardData.files);
  });

  // The whole page takes a drop: a near miss would make the browser leave it for the file.
  const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!holdsFiles(event)) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") useFiles(event.dataTransfer.files);
    });
  }
}
