// The questions that can be ticked: which of them these data allow, and which suit them best.

import { showIf } from "./controls.js";
import { byId, element } from "./dom.js";

const NAMES = ["life", "groups", "use", "forecast", "replacement", "plan", "kind"];
const OF_LIVES = ["life", "forecast", "replacement", "plan"];
const STRESS = /temp|°|degree|kelvin|volt|load|stress|humid|pressure|current|speed|torque|\bkv\b/i;
const AGE =
  /time|life|\bage|fail|hour|day|week|month|year|minute|second|cycle|revol|operat|mile|km|kilom/i;

const boxOf = (name) => byId(`ask-${name}`);
export const tickOf = (name) => boxOf(name).querySelector("input");
export const isAsked = (name) => tickOf(name).checked;

const purposes = new Map(NAMES.map((name) => [name, boxOf(name).children[1].textContent]));
const touched = new Set(); // The user's own choices, which no suggestion overrules.
let reasons = new Map(); // Name → why it suits these data.

for (const name of NAMES) {
  boxOf(name).addEventListener("input", () => touched.add(name));
  boxOf(name).children[2].setAttribute("aria-label", tickOf(name).parentNode.textContent.trim());
}

/** Other data take over the questions that were ticked, but not those that were declined. */
export function forgetDeclined() {
  for (const name of touched) if (!isAsked(name) || name === "kind") touched.delete(name);
}

/** Each is [name, reason, whether the data leave little doubt]. The best comes first. */
function suggestions({ reading, data, warnings }, groupColumns, stressColumns) {
  const has = (code) => warnings.some((warning) => warning.code === code);
  const withRole = (role) => reading.columns.find((column) => column.role === role);
  const stress = stressColumns.find(({ kind, name }) => kind === "number" && STRESS.test(name));
  const group = groupColumns.find(
    ({ role, name, values }) =>
      role !== "mode" && !STRESS.test(name) && 2 * values?.length <= reading.rows_read,
  );
  const heading = withRole("time")?.name;
  const areAllExact = Object.keys(data).join() === "failures" && !withRole("status");
  const areOthers = (areAllExact || reading.unit) && heading && !AGE.test(reading.unit ?? heading);
  const isSure = has("negative_times") || (areAllExact && Boolean(reading.unit));
  const mayBeValues = reading.kind || areOthers || has("negative_times");
  return [
    withRole("returns") && ["forecast", "This is a warranty chart.", true],
    mayBeValues && ["kind", "These may not be lives.", isSure],
    stress && ["use", `“${stress.name}” looks like a stress.`, true],
    (withRole("group") || group) && ["groups", "The data have groups.", has("unlike_groups")],
  ].filter(Boolean);
}

export function suggestQuestions(table, groupColumns, stressColumns) {
  const found = suggestions(table, groupColumns, stressColumns);
  reasons = new Map(found);
  const [first, , isSure] = found[0] ?? [];
  for (const name of NAMES.filter((name) => !touched.has(name))) {
    tickOf(name).checked = name === "life" || (name === first && isSure);
  }
  const lacksColumns = { groups: !groupColumns.length, use: !stressColumns.length };
  const order = [...reasons.keys(), ...NAMES.filter((name) => !lacksColumns[name]), ...NAMES];
  byId("asks").append(...[...new Set(order)].map(boxOf));
}

/** Where the user has taken up one question instead of another that was only suggested. */
export function preferTo(taken, suggested) {
  if (touched.has(taken) && !touched.has(suggested)) tickOf(suggested).checked = false;
}

/** Shows the controls of each question that is ticked, and says why any can't be. */
export function showQuestionsAsked({ hasGroups, hasStresses }) {
  const areValues = isAsked("kind") && !["", "lifetime"].includes(byId("kind").value);
  const obstacles = {
    groups: !hasGroups && "No column of these data splits them into groups.",
    use: !hasStresses && "No column of these data could be a stress.",
    ...Object.fromEntries(OF_LIVES.map((name) => [name, areValues && "This is for lives."])),
  };
  for (const name of NAMES) {
    const [, note, controls] = boxOf(name).children;
    tickOf(name).disabled = Boolean(obstacles[name]);
    if (obstacles[name]) tickOf(name).checked = false;
    showIf(controls, isAsked(name));
    const reason = reasons.has(name) ? element("strong", {}, `${reasons.get(name)} `) : "";
    note.replaceChildren(...(obstacles[name] ? [obstacles[name]] : [reason, purposes.get(name)]));
  }
}
