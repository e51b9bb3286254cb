// The page's steps: take the data, read them, settle the questions, make the report.

import { DEAD_ON_ARRIVAL } from "./advice.js";
import { offerChoices, reportFields, showChoices } from "./analysis.js";
import { button, byId, element, problemBox } from "./dom.js";
import { offerFamilies } from "./models.js";
import { showOverrides, suggestColumns, watchOverrides } from "./overrides.js";
import { forgetDeclined, isAsked, tickOf } from "./questions.js";
import { showAccount, showAnswers, showQuestions } from "./reading.js";
import { hideReport, markReport, showReport } from "./report.js";
import { Problem, cancel, get, post } from "./service.js";
import { isCorrection, shownFile, watchSources } from "./source.js";
import { forgetIdleStresses, stressColumns } from "./stresses.js";

const [GROUPING, KIND] = ["Analyse separately by", "The numbers are"];

let file = null; // What was last read. Only while it is `shownFile()` is it analysed.
let isUnread = false; // Whether the account and the choices are behind the data.
let shouldSuggest = false; // Whether the next reading puts the questions in a new order.
let answers = []; // Each has `question`, `label` and the form `fields` that it sets.
let grouping = null; // The earlier data's answer on groups, until these have been read.
const lost = []; // A sentence for each choice that was dropped, until it is shown.
let turn = 0; // Counts the requests, so that one which was overtaken shows nothing.
let stressesShown = ""; // The columns that the account on show has as covariates.

const readingFields = () => Object.assign({}, ...answers.map(({ fields }) => fields));
const allFields = () => ({ ...readingFields(), ...reportFields() });

/** A correction keeps every choice. Other data keep those that can be checked against them. */
function startOver(newFile) {
  const isSame = isCorrection(newFile, file);
  file = newFile;
  if (isSame) return;
  for (const { question, label, fields } of answers) {
    const isGrouping = question === GROUPING && fields.group_column !== "none";
    if (isGrouping) grouping = { question, label, fields };
    else lost.push(`The answer “${label}” was for the earlier data.`);
  }
  answers = [];
  for (const [name, words] of [["title", "title"], ["unit", "unit of time"]]) {
    const input = byId("analysis-form").elements[name];
    if (input.value) lost.push(`The ${words} “${input.value}” was for the earlier data.`);
    input.value = "";
  }
  forgetIdleStresses();
  forgetDeclined();
  byId("kind").value = "";
  shouldSuggest = true;
  byId("overrides").open = false;
  suggestColumns([]);
}

function showLost() {
  const heading = element("strong", {}, "These choices no longer apply");
  const items = lost.splice(0).map((text) => element("li", {}, text));
  byId("lost").replaceChildren(...(items.length ? [heading, element("ul", {}, items)] : []));
}

/** Whether the earlier data's grouping was taken up, so that these must be read again. */
function regroup() {
  const earlier = grouping;
  grouping = null;
  if (!earlier || earlier.fields.group_column === byId("group").value) return false;
  const isIt = ({ value, text }) => value === earlier.fields.group_column && text === earlier.label;
  const applies = [...byId("group").options].some(isIt);
  if (applies) answers.push(earlier);
  else lost.push(`“${earlier.label}” no longer splits the data into groups.`);
  return applies;
}

function dropResults() {
  turn += 1;
  cancel();
  hideReport();
}

function showEdited(what = "The data have changed, and") {
  isUnread = true;
  dropResults();
  showAnswers(answers, takeBack);
  const text = `${what} will be read again before a report is made.`;
  byId("account").replaceChildren(element("p", { className: "caution" }, text));
}

function clearReading() {
  dropResults();
  showAnswers(answers, takeBack);
  showOverrides(readingFields());
  byId("analysis").hidden = true;
  byId("analysis-problem").replaceChildren();
  byId("account").replaceChildren();
  byId("overrides").hidden = !file;
  byId("reading").hidden = false;
}

/** The table that the service finds, or null once the reason why there is none is shown. */
async function tableWith(fields, onProblem) {
  const ownTurn = (turn += 1);
  try {
    return JSON.parse(await post("v1/files/read", file, fields, "Reading the data"));
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    if (ownTurn === turn) onProblem(problem);
    return null;
  }
}

async function read() {
  takeShownData();
  clearReading();
  shouldSuggest = true;
  if (await readInPlace()) byId("reading-heading").focus();
}

function takeShownData() {
  if (shownFile() !== file) startOver(shownFile());
}

function refuse(detail) {
  takeShownData();
  showRefusal(new Problem({ title: "Nothing was read", detail }));
}

async function readInPlace() {
  takeShownData();
  if (!file) {
    refuse("Choose a file, or paste columns.");
    return false;
  }
  showAnswers(answers, takeBack);
  showOverrides(readingFields());
  isUnread = true;
  const table = await tableWith(readingFields(), showRefusal);
  if (!table || !(await settleCommas(table.reading))) return false;
  isUnread = false;
  showAccount(table);
  suggestColumns(table.reading.columns);
  lost.push(...offerChoices(table, shouldSuggest));
  shouldSuggest = false;
  if (regroup()) return readInPlace();
  showLost();
  byId("analysis").hidden = false;
  showChange();
  stressesShown = "";
  await showStressesAsRead();
  return true;
}

/**
 * Only the columns in use decide the decimal mark, so an unused 2,5 can be text until it is a
 * stress. This gives such columns the values that they will have then. False if it is overtaken.
 */
async function settleCommas({ columns }) {
  const unsettled = columns.filter(
    ({ role, kind, values }) =>
      role === "ignored" && kind === "text" && values?.some((v) => /^[-+−]?[\d.]*,\d/.test(v)),
  );
  for (const column of unsettled) {
    const fields = { ...readingFields(), covariate_columns: String(column.number) };
    let isRefused = false;
    const table = await tableWith(fields, (problem) => {
      isRefused = problem.errors.length > 0 || problem.questions.length > 0;
      if (!isRefused) showRefusal(problem);
    });
    if (!table && !isRefused) return false;
    const asStress = table?.reading.columns.find(({ number }) => number === column.number);
    if (asStress) Object.assign(column, { kind: asStress.kind, values: asStress.values });
  }
  return true;
}

/** A column that has become a stress is no longer unused, and no longer to be warned of. */
async function showStressesAsRead() {
  if (isUnread) return void (await readInPlace());
  if (stressColumns() === stressesShown) return;
  stressesShown = stressColumns();
  byId("analysis-problem").replaceChildren();
  const fields = { ...readingFields(), covariate_columns: stressesShown };
  const table = await tableWith(fields, showAnalysisProblem);
  if (table) showAccount(table);
}

function showRefusal(problem) {
  clearReading();
  if (problem.questions.length) showQuestions(problem.questions, answer);
  else {
    const isPassing = !problem.errors.length && file;
    const retry = isPassing ? button("Try again", () => read()) : "";
    byId("account").replaceChildren(problemBox(problem, retry));
  }
  byId("reading-heading").focus();
  byId("reading").scrollIntoView({ block: "nearest" });
}

function answer(given) {
  answers.push(given);
  read();
}

/** Later answers go too, since their questions may have followed from this one. */
function takeBack(given) {
  answers = answers.slice(0, answers.indexOf(given));
  read();
}

async function makeReport() {
  if (isUnread || shownFile() !== file) {
    if (!(await readInPlace()) || isUnread) return;
    // The report would not be the one that was asked for.
    if (byId("lost").hasChildNodes()) return byId("lost").focus();
    if (!byId("analysis-form").reportValidity()) return;
  }
  const ownTurn = (turn += 1);
  const request = { file, fields: allFields() };
  byId("analysis-problem").replaceChildren();
  try {
    showReport(await post("v1/files/report", file, request.fields, "Fitting and drawing"), request);
    showChange();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    if (ownTurn !== turn) return;
    if (!problem.questions.length) return showAnalysisProblem(problem).focus();
    showRefusal(problem);
    // A choice raised these questions, so it can still be changed instead.
    [isUnread, byId("analysis").hidden] = [true, false];
  }
}

function showAnalysisProblem(problem) {
  const box = problemBox(problem);
  if (box.textContent.includes(DEAD_ON_ARRIVAL)) {
    const refit = () => {
      byId("model").value = DEAD_ON_ARRIVAL;
      showChange();
      byId("analysis-form").requestSubmit();
    };
    box.append(button("Allow for units that are dead on arrival", refit));
  }
  byId("analysis-problem").replaceChildren(box);
  return box;
}

function showChange() {
  showChoices();
  markReport(byId("analysis-form").matches(":valid") ? allFields() : null);
}

/** Some choices are the reader's. Each is listed with the answers, where it can be taken back. */
function readWith(question, label, fields) {
  answers = answers.filter((given) => given.question !== question);
  answers.push({ question, label, fields });
  readInPlace();
}

function readGroups() {
  const select = byId("group");
  if (!isAsked("groups")) select.value = "none";
  const isPooled = select.value === "none";
  const label = isPooled ? "Nothing: all units together" : select.selectedOptions[0].text;
  readWith(GROUPING, label, { group_column: select.value });
}

function readKind() {
  const select = byId("kind");
  if (!isAsked("kind")) select.value = "";
  const label = select.value ? select.selectedOptions[0].text : "Lives";
  readWith(KIND, label, { kind: select.value || "lifetime" });
}

watchSources({ use: read, edited: () => showEdited(), refuse });

function setByHand(fields) {
  const label = Object.entries(fields).map(([name, value]) => `${name}: ${value}`).join("; ");
  answers = label ? [{ question: "Set by hand", label, fields }] : [];
}

watchOverrides({
  edited(fields) {
    if (byId("analysis").hidden) return; // A refusal stays in view while it is being answered.
    setByHand(fields);
    showEdited("The options have changed, and the data");
  },
  apply(fields) {
    setByHand(fields);
    byId("overrides").open = false;
    read();
  },
});

byId("group").onchange = readGroups;
byId("kind").onchange = readKind;
tickOf("groups").onchange = () => {
  const { options, value } = byId("group");
  const hasOneColumn = options.length === 2;
  if (isAsked("groups") && hasOneColumn) options[1].selected = true;
  if (isAsked("groups") ? hasOneColumn : value !== "none") readGroups();
};
tickOf("kind").onchange = () => byId("kind").value && readKind();
tickOf("use").onchange = byId("stress-fields").onchange = showStressesAsRead;
byId("analysis-form").oninput = byId("analysis-form").onchange = showChange;
byId("analysis-form").onsubmit = (event) => {
  event.preventDefault();
  makeReport();
};

// This also finds out whether a key is needed. Without the list, the common families remain.
get("v1/families").then(
  (families) => offerFamilies(families.map(({ name }) => name)),
  () => {},
);
