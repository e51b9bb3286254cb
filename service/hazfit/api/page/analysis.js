// What to fit: the form that becomes the fields of POST /v1/files/report.

import { ASSUMED_SHAPE, DEAD_ON_ARRIVAL } from "./advice.js";
import { byId, element, option, refill } from "./dom.js";
import { nameOf, titleOf } from "./reading.js";
import { offerStresses, terms, useConditions } from "./stresses.js";

const COMMON = ["weibull", "lognormal", "exponential", "gamma", "loglogistic", "weibull_3p"];
const COMPARISONS = {
  "Compare the usual families": {},
  "Compare every family (slower)": { models: "all" },
};
const COMPETING = "Two competing causes (Weibull)";
const COMPOSITES = {
  "Two populations (Weibull mixture)": { family: "mixture", components: ["weibull", "weibull"] },
  [COMPETING]: { family: "competing", components: ["weibull", "weibull"] },
  "Only a fraction can fail (Weibull)": { family: "weibull", generators: ["limited"] },
  [DEAD_ON_ARRIVAL]: { family: "weibull", generators: ["dead_on_arrival"] },
};

const models = new Map(); // An option's value → the form fields that it stands for.
let families = COMMON;
let modes = [];

export function offerFamilies(names) {
  families = names;
  offerModels();
}

/** Returns a sentence for each choice that these data can't take. */
export function offerChoices({ columns }, modesRead) {
  const isLost = byId("model").value === COMPETING && modes.length > 1 && modesRead.length < 2;
  modes = modesRead;
  offerModels();
  offerGroups(columns);
  const lost = offerStresses(columns);
  if (isLost) lost.push("There are no failure modes to tell the competing causes apart.");
  return lost;
}

function offerModels() {
  models.clear();
  const offer = ([name, fields, text = name]) => {
    models.set(name, fields);
    return option(name, text);
  };
  const group = (label, entries) => element("optgroup", { label }, entries.map(offer));
  const single = (names) => names.map((family) => [family, { model: { family } }]);
  const assumed = [ASSUMED_SHAPE, { model: { family: "weibull" } }];
  const composites = Object.entries(COMPOSITES).map(([name, model]) => {
    if (name !== COMPETING || modes.length < 2) return [name, { model }];
    // Where the causes are known, a model that must guess them is of no use.
    const components = modes.map((mode) => ({ family: "weibull", mode }));
    const count = modes.length === 2 ? "Two" : modes.length;
    const text = `${count} competing causes (a Weibull for each failure mode)`;
    return [name, { model: { ...model, components } }, text];
  });
  refill(
    byId("model"),
    group("Let the data choose", Object.entries(COMPARISONS)),
    group("Common families", [...single(COMMON), assumed]),
    group("More than one kind of unit or failure", composites),
    group("Other families", single(families.filter((name) => !COMMON.includes(name)))),
  );
}

byId("model").onchange = ({ target }) => {
  byId("shape-field").hidden = byId("shape").disabled = target.value !== ASSUMED_SHAPE;
};

function offerGroups(columns) {
  const splits = ({ role, values, names_rows: namesRows }) =>
    role === "group" ||
    (["ignored", "covariate", "mode"].includes(role) && !namesRows && values?.length > 1);
  const offered = columns.filter(splits);
  const options = offered.map((column) => option(nameOf(column, columns), titleOf(column)));
  const current = offered.find(({ role }) => role === "group");
  byId("group").replaceChildren(option("none", "Nothing: all units together"), ...options);
  byId("group").value = current ? nameOf(current, columns) : "none";
  byId("group-field").hidden = !offered.length;
}

export function reportFields() {
  const fields = structuredClone(models.get(byId("model").value));
  if (!byId("shape").disabled) fields.model.fixed = { shape: Number(byId("shape").value) };
  const separate = fields.model?.family === "competing" && byId("separate").checked;
  if (terms().length) (fields.model ?? fields).terms = terms().map((t) => ({ ...t, separate }));
  if (useConditions().length) fields.at = useConditions();
  return { ...fields, ...Object.fromEntries(new FormData(byId("analysis-form"))) };
}
