// Which columns are stresses, and the conditions to predict at: the API's `terms` and `at`.

import { complain, showIf } from "./controls.js";
import { button, byId, element, hint, option, theirs } from "./dom.js";
import { isAsked, tickOf } from "./questions.js";
import { nameOf, titleOf } from "./reading.js";

const LEVELS = { "A life for each level": { relation: "categorical" } };
const RELATIONS = {
  "Arrhenius, in °C": { relation: "arrhenius", unit: "celsius" },
  "Arrhenius, in °F": { relation: "arrhenius", unit: "fahrenheit" },
  "Arrhenius, in kelvin": { relation: "arrhenius", unit: "kelvin" },
  "Eyring, in °C": { relation: "eyring", unit: "celsius" },
  "Eyring, in °F": { relation: "eyring", unit: "fahrenheit" },
  "Eyring, in kelvin": { relation: "eyring", unit: "kelvin" },
  "Inverse power (voltage, load)": { relation: "log" },
  "Exponential in the value": { relation: "linear" },
  "Exponential in 1 / value": { relation: "reciprocal" },
  ...LEVELS,
};
const [AS_ABOVE, NO_EFFECT] = ["The relation above", "No effect"];
const VALUES_SHOWN = 5;

let candidates = []; // Each has a column, its name, a select, and one more for each mode.
const relations = new Map(); // Name → the chosen key of RELATIONS. It outlasts a new reading.
const ofModes = new Map(); // The same, for a name and a failure mode.
let uses = [new Map()]; // Each is name → the text given.

/** Other data take over only the choices that are in force. */
export function forgetIdleStresses() {
  const names = new Set(chosen().map(({ name }) => name));
  for (const map of [relations, ofModes, ...uses]) {
    for (const name of map.keys()) if (!names.has(name)) map.delete(name);
  }
}

/** Returns a sentence for each choice that these columns can't take. */
export function offerStresses(columns, modes) {
  const withUses = (stress) => ({ ...stress, at: uses.map((use) => use.get(stress.name)) });
  const before = chosen().map(withUses);
  candidates = columns.filter(canBeStress).map((column) => {
    const name = nameOf(column, columns);
    const keys = Object.keys(column.kind === "number" ? RELATIONS : LEVELS);
    const options = [option("", "Not a stress"), ...keys.map((key) => option(key))];
    const select = element("select", {}, options);
    select.value = keys.includes(relations.get(name)) ? relations.get(name) : "";
    select.onchange = () => {
      relations.set(name, select.value);
      showUses();
    };
    const byMode = new Map(modes.map((mode) => [mode, modeSelect(name, mode, keys)]));
    return { column, name, select, byMode };
  });
  const fields = candidates.map(({ column, select }) =>
    element("label", {}, theirs(titleOf(column)), select, hint(theirs(someValues(column)))),
  );
  byId("stress-fields").replaceChildren(...fields);
  const modeFields = candidates.flatMap(({ column, byMode }) =>
    [...byMode].map(([mode, select]) =>
      element("label", {}, theirs(titleOf(column)), ", for ", theirs(mode), select),
    ),
  );
  byId("mode-fields").replaceChildren(...modeFields);
  showUses();
  return before.flatMap(lostOf);
}

function modeSelect(name, mode, keys) {
  if (!ofModes.has(name)) ofModes.set(name, new Map());
  const [kept, choices] = [ofModes.get(name), [AS_ABOVE, ...keys, NO_EFFECT]];
  const select = element("select", {}, choices.map((choice) => option(choice)));
  select.value = choices.includes(kept.get(mode)) ? kept.get(mode) : AS_ABOVE;
  select.oninput = () => kept.set(mode, select.value);
  return select;
}

export function showStresses() {
  for (const { select, byMode } of candidates) {
    const isInForce = Boolean(select.value) && byId("separate").checked && byMode.size > 1;
    for (const own of byMode.values()) showIf(own, isInForce);
    complain(select, !chosen().length, "Choose a relation for a column, or untick this question.");
  }
  byId("uses").hidden = !chosen().length;
}

function lostOf({ column, name, select, at }) {
  const title = `“${titleOf(column)}”`;
  if (!chosen().some((stress) => stress.name === name)) {
    const also = at.some(Boolean) ? ", and its use condition is gone" : "";
    return [`${title} is no longer a stress (${select.value})${also}.`];
  }
  const gone = at.filter((value, index) => value && !uses[index].get(name));
  return gone.map((value) => `${title} no longer has the level “${value}” for a use condition.`);
}

export function canBeStress({ role, kind, values, names_rows: namesRows }) {
  const varies = !namesRows && (values ? values.length > 1 : kind === "number");
  return ["ignored", "covariate"].includes(role) && kind !== "date" && varies;
}

function someValues({ values }) {
  if (!values) return "Many values";
  return values.slice(0, VALUES_SHOWN).join(" · ") + (values.length > VALUES_SHOWN ? " …" : "");
}

const chosen = () => candidates.filter(({ select }) => select.value && isAsked("use"));

function showUses() {
  byId("use-rows").replaceChildren(...uses.map(useRow));
}

function useRow(use, index) {
  const controls = chosen().map((stress) => useControl(stress, use));
  // Half a condition is no condition, so one value makes the others required.
  const requireAll = () => controls.forEach((c) => (c.required = controls.some((o) => o.value)));
  requireAll();
  const labels = chosen().map(({ column }, i) =>
    element("label", {}, "Use at ", theirs(titleOf(column)), controls[i]),
  );
  const remove = button("Remove", () => changeUses(uses.filter((other) => other !== use)), "link");
  return element("div", { className: "use", oninput: requireAll }, labels, index > 0 && remove);
}

function useControl({ column, name, select }, use) {
  const control =
    select.value in LEVELS && column.values
      ? element("select", {}, option(""), column.values.map((value) => option(value)))
      : element("input", { type: "number", step: "any" });
  control.value = use.get(name) ?? "";
  use.set(name, control.value);
  control.oninput = () => use.set(name, control.value);
  return control;
}

function changeUses(changed) {
  uses = changed;
  showUses();
  byId("use-rows").lastChild.querySelector("input, select").focus();
  byId("use-rows").dispatchEvent(new Event("input", { bubbles: true }));
}

tickOf("use").oninput = showUses;
byId("add-use").onclick = () => changeUses([...uses, new Map()]);

export const stressColumns = () => chosen().map(({ column }) => column.number).join(",");

export function terms() {
  return chosen().map(({ name, select }) => ({ covariate: name, ...RELATIONS[select.value] }));
}

/** Mode → its terms. Null unless some mode has a relation that the others don't. */
export function termsOfEachMode() {
  const selects = chosen().flatMap(({ byMode }) => [...byMode.values()]);
  if (!selects.some(({ disabled, value }) => !disabled && value !== AS_ABOVE)) return null;
  const termsOf = (mode) =>
    chosen().flatMap(({ name, select, byMode }) => {
      const key = byMode.get(mode).value === AS_ABOVE ? select.value : byMode.get(mode).value;
      return key === NO_EFFECT ? [] : [{ covariate: name, ...RELATIONS[key] }];
    });
  return new Map([...chosen()[0].byMode.keys()].map((mode) => [mode, termsOf(mode)]));
}

export function useConditions() {
  // A control holds text, but a level must go back as the number or the word that it came as.
  const valueIn = ({ kind, values }, text) =>
    values?.find((value) => String(value) === text) ?? (kind === "number" ? Number(text) : text);
  const setting = (use) =>
    chosen().map(({ name, column }) => [name, valueIn(column, use.get(name))]);
  const given = uses.filter((use) => chosen().some(({ name }) => use.get(name)));
  return given.map((use) => Object.fromEntries(setting(use)));
}
