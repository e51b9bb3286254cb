// The model: one from the menu or a typed formula, with what is already known of it.

import { DEAD_ON_ARRIVAL } from "./advice.js";
import { complain, numberIn, showIf } from "./controls.js";
import { byId, element, option, refill } from "./dom.js";

const COMMON = ["weibull", "lognormal", "exponential", "gamma", "loglogistic", "weibull_3p"];
export const USUAL = "Compare the usual families";
export const COMPETING = "Two competing causes (Weibull)";
const FORMULA = "A formula that I type";
const COMPARISONS = { [USUAL]: {}, "Compare every family (slower)": { models: "all" } };
const COMPOSITES = {
  "Two populations (Weibull mixture)": { family: "mixture", components: ["weibull", "weibull"] },
  [COMPETING]: { family: "competing", components: ["weibull", "weibull"] },
  "Only a fraction can fail (Weibull)": { family: "weibull", generators: ["limited"] },
  [DEAD_ON_ARRIVAL]: { family: "weibull", generators: ["dead_on_arrival"] },
};

const [menu, known] = [byId("model"), byId("known")];
const models = new Map(); // An option's value → the form fields that it stands for.
let families = COMMON;
let modes = [];
let hasFailures = true;

export const isComparison = () => menu.value in COMPARISONS;
const isWeibull = () => ["weibull", "weibull_3p"].includes(models.get(menu.value).model?.family);

export function offerFamilies(names) {
  families = names;
  fillMenu();
}

/** Returns a sentence if these data can't take the chosen model. */
export function offerModels(modesRead, anyFailed) {
  const isLost = menu.value === COMPETING && modes.length > 1 && modesRead.length < 2;
  [modes, hasFailures] = [modesRead, anyFailed];
  fillMenu();
  return isLost ? ["There are no failure modes to tell the competing causes apart."] : [];
}

function fillMenu() {
  models.clear();
  const offer = ([name, fields, text = name]) => {
    models.set(name, fields);
    return option(name, text);
  };
  const group = (label, entries) => element("optgroup", { label }, entries.map(offer));
  const single = (names) => names.map((family) => [family, { model: { family } }]);
  const composites = Object.entries(COMPOSITES).map(([name, model]) => {
    if (name !== COMPETING || modes.length < 2) return [name, { model }];
    // Where the causes are known, a model that must guess them is of no use.
    const components = modes.map((mode) => ({ family: "weibull", mode }));
    const count = modes.length === 2 ? "Two" : modes.length;
    const text = `${count} competing causes (a Weibull for each failure mode)`;
    return [name, { model: { ...model, components } }, text];
  });
  refill(
    menu,
    group("Let the data choose", Object.entries(COMPARISONS)),
    group("Common families", single(COMMON)),
    group("More than one kind of unit or failure", composites),
    group("My own", [[FORMULA, { model: { family: "formula" } }]]),
    group("Other families", single(families.filter((name) => !COMMON.includes(name)))),
  );
}

known.oninput = () => {
  if (known.value && isComparison()) menu.value = "weibull";
};

export function showModel() {
  showIf(byId("formula-fields"), menu.value === FORMULA);
  showIf(byId("criterion"), isComparison());
  showIf(byId("shape"), known.value === "fixed");
  showIf(byId("range-fields"), known.value === "range");
  showIf(byId("other-fields"), known.value === "other");
  byId("no-failures").hidden = hasFailures;
  const ends = [byId("life-low"), byId("life-high")];
  for (const end of ends) end.required = !hasFailures || ends.some(({ value }) => value);
  for (const name of ["shape", "life"]) {
    const isReversed = numberIn(`${name}-high`) <= numberIn(`${name}-low`);
    complain(byId(`${name}-high`), isReversed, "The highest must be above the lowest.");
  }
  const [suits, what] =
    known.value === "other" ? [!isComparison(), "model"] : [isWeibull(), "Weibull"];
  const advice = `This is for a single ${what}. Choose one under “Model”, or “Nothing” here.`;
  complain(known, known.value && !suits, advice);
  complain(byId("ranges"), !ranges(), "Write it like this: mu: any; p: 0 to 1");
}

/** Null if they can't be read. */
function ranges() {
  const items = byId("ranges").value.split(";").filter((item) => item.trim());
  const entries = items.map((item) => {
    const [, name, ...ends] = item.trim().match(/^(\S+?) *: *(?:any|(\S+) +to +(\S+))$/) ?? [];
    const range = ends[0] === undefined ? "real" : ends.map(Number);
    return name && (range === "real" || range.every(Number.isFinite)) && [name, range];
  });
  return entries.every(Boolean) ? Object.fromEntries(entries) : null;
}

/** The form's `model`, or its `models`, or neither for the usual families. */
export function modelFields() {
  const fields = structuredClone(models.get(menu.value));
  const { model } = fields;
  if (menu.value === FORMULA) {
    model[byId("formula-form").value] = byId("formula").value;
    Object.assign(model, { ranges: ranges(), support: byId("support").value });
  }
  if (model && known.value === "fixed") model.fixed = { shape: numberIn("shape") };
  if (model && known.value === "other") {
    model.fixed = { [byId("parameter").value.trim()]: numberIn("value") };
  }
  if (model && known.value === "range") {
    const between = (name) => [numberIn(`${name}-low`), numberIn(`${name}-high`)];
    model.priors = { shape: { between: between("shape") } };
    if (byId("life-low").value) model.priors.life = { p: 0.1, between: between("life") };
  }
  return fields;
}

fillMenu();
