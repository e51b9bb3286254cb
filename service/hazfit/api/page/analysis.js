// What to fit: the form that becomes the fields of POST /v1/files/report.

import { byId, element, option, refill } from "./dom.js";
import { nameOf, titleOf } from "./reading.js";
import { offerStresses, terms, useConditions } from "./stresses.js";

const COMMON = ["weibull", "lognormal", "exponential", "gamma", "loglogistic", "weibull_3p"];
const COMPARISONS = {
  "Compare the usual families": {},
  "Compare every family (slower)": { models: "all" },
};
const COMPOSITES = {
  "Two populations (Weibull mixture)": { family: "mixture", components: ["weibull", "weibull"] },
  "Two competing causes (Weibull)": { family: "competing", components: ["weibull", "weibull"] },
  "Only a fraction can fail (Weibull)": { family: "weibull", generators: ["limited"] },
};

let families = COMMON;
let modes = [];

export function offerFamilies(names) {
  families = names;
  offerModels();
}

export function offerChoices({ columns }, modesRead) {
  modes = modesRead;
  offerModels();
  offerGroups(columns);
  offerStresses(columns);
}

function offerModels() {
  // An option's value is the form fields that it stands for, as JSON.
  const group = (label, entries) =>
    element("optgroup", { label }, entries.map(([text, v]) => option(JSON.stringify(v), text)));
  const single = (names) => names.map((family) => [family, { model: { family } }]);
  const composites = Object.entries(COMPOSITES);
  if (modes.length > 1) {
    const components = modes.map((mode) => ({ family: "weibull", mode }));
    composites.unshift(["A Weibull for each failure mode", { family: "competing", components }]);
  }
  refill(
    byId("model"),
    group("Let the data choose", Object.entries(COMPARISONS)),
    group("Common families", single(COMMON)),
    group("More than one kind of unit or failure", composites.map(([t, model]) => [t, { model }])),
    group("Other families", single(families.filter((name) => !COMMON.includes(name)))),
  );
}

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
  const fields = JSON.parse(byId("model").value);
  const separate = fields.model?.family === "competing" && byId("separate").checked;
  if (terms().length) (fields.model ?? fields).terms = terms().map((t) => ({ ...t, separate }));
  if (useConditions().length) fields.at = useConditions();
  return { ...fields, ...Object.fromEntries(new FormData(byId("analysis-form"))) };
}
