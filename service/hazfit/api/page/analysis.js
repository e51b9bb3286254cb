// The form as a whole, which becomes the fields of POST /v1/files/report.

import { checkNumbers, complain, fractionOf, numbersIn, showIf } from "./controls.js";
import { decisionFields, offerDecisions, showDecisions } from "./decisions.js";
import { byId, option } from "./dom.js";
import { COMPETING, USUAL, isComparison, modelFields, offerModels, showModel } from "./models.js";
import { isAsked, preferTo, showQuestionsAsked, suggestQuestions, tickOf } from "./questions.js";
import { nameOf, titleOf } from "./reading.js";
import {
  canBeStress,
  offerStresses,
  showStresses,
  terms,
  termsOfEachMode,
  useConditions,
} from "./stresses.js";

const [form, menu, separate] = [byId("analysis-form"), byId("model"), byId("separate")];
const OR_UNTICK = ", or untick this question.";

let offered = { hasGroups: false, hasStresses: false };
let modes = [];
let unitRead = null;

const canSplit = ({ role, values, names_rows: namesRows }) =>
  role === "group" ||
  (["ignored", "covariate", "mode"].includes(role) && !namesRows && values?.length > 1);

function modesIn({ columns, observations }) {
  const named = columns?.mode ?? observations?.map(({ mode }) => mode) ?? [];
  return [...new Set(named.filter(Boolean))].sort();
}

function hasFailures({ right_censored: _, observations = [], ...others }) {
  const failed = observations.some(({ upper }) => (upper ?? null) !== null);
  return failed || Object.values(others).some((entries) => entries.length !== 0);
}

/** Returns a sentence for each choice that these data can't take. */
export function offerChoices(table, shouldSuggest) {
  const { columns, kind, unit } = table.reading;
  const [groups, stresses] = [columns.filter(canSplit), columns.filter(canBeStress)];
  offered = { hasGroups: groups.length > 0, hasStresses: stresses.length > 0 };
  [modes, unitRead] = [modesIn(table.data), unit];
  const lost = [
    ...offerStresses(columns, modes),
    ...offerModels(modes, hasFailures(table.data)),
    ...offerDecisions(table, shouldSuggest),
  ];
  if (shouldSuggest) suggestQuestions(table, groups, stresses);

  // These two are the reader's options, so they show how the data were in fact read.
  const current = groups.find(({ role }) => role === "group");
  const options = groups.map((column) => option(nameOf(column, columns), titleOf(column)));
  byId("group").replaceChildren(option("none", "Choose a column…"), ...options);
  byId("group").value = current ? nameOf(current, columns) : "none";
  if (kind || byId("kind").value !== "lifetime") byId("kind").value = kind ?? "";
  if (current) tickOf("groups").checked = true;
  if (kind) tickOf("kind").checked = true;
  showChoices();
  return lost;
}

/** Brings every control into line with the others. */
export function showChoices() {
  const isGrouped = byId("group").value !== "none";
  if (terms().length && !isGrouped) preferTo("use", "groups");
  if (isGrouped && !terms().length) preferTo("groups", "use");
  showQuestionsAsked(offered);
  const isCompeting = menu.value === COMPETING;
  separate.checked &&= isCompeting;
  showIf(separate, isCompeting || modes.length > 1);
  showStresses();
  showDecisions();
  showModel();
  checkNumbers();
  showIf(byId("lives"), !isAsked("kind"));
  complain(byId("group"), byId("group").value === "none", `Choose a column${OR_UNTICK}`);
  complain(byId("kind"), !byId("kind").value, `Say what the numbers are${OR_UNTICK}`);
  const unit = form.elements.unit.value || unitRead;
  for (const span of form.querySelectorAll(".unit")) span.textContent = unit ? ` (${unit})` : "";
}

menu.oninput = () => (separate.checked = menu.value === COMPETING);
separate.oninput = () => {
  if (separate.checked) menu.value = COMPETING;
};
byId("stress-fields").oninput = () => {
  if (modes.length < 2 || menu.value !== USUAL || terms().length !== 1) return;
  [menu.value, separate.checked] = [COMPETING, true];
};
tickOf("kind").oninput = () => {
  if (!isAsked("kind") || isComparison()) return;
  [menu.value, byId("known").value] = [USUAL, ""]; // A ranking takes more than one model.
};

function withTerms(fields) {
  const ofModes = termsOfEachMode();
  if (ofModes) for (const part of fields.model.components) part.terms = ofModes.get(part.mode);
  else if (terms().length) {
    const each = terms().map((term) => (separate.checked ? { ...term, separate: true } : term));
    (fields.model ?? fields).terms = each;
  }
  return fields;
}

export function reportFields() {
  const listIn = (id) => (byId(id).matches(":enabled") ? numbersIn(byId(id)) : []);
  const fields = {
    ...withTerms(modelFields()),
    at: useConditions(),
    times: listIn("times"),
    quantiles: [...listIn("lives"), ...listIn("percentiles")].map(fractionOf),
    ...decisionFields(),
    ...Object.fromEntries(new FormData(form)),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value.length !== 0));
}
