// Shows how the data were read, or what the reader must know first.

import { button, byId, element, hint, list, prose, theirs } from "./dom.js";

const spaced = (name) => name.replaceAll("_", " ");

export const titleOf = (column) => column.name ?? `Column ${column.number}`;

/** What the form's fields call a column: its heading, or its number where that is not its own. */
export function nameOf(column, columns) {
  const isOwn = column.name && columns.filter(({ name }) => name === column.name).length === 1;
  return isOwn ? column.name : String(column.number);
}

export function showAccount({ reading, warnings }) {
  const cautions = warnings.map(({ message }) =>
    element("p", { className: "caution" }, prose(message)),
  );
  byId("account").replaceChildren(list(reading.sentences), ...cautions, firstRows(reading));
}

function firstRows({ columns, first_rows: rows }) {
  if (!rows.length) return "";
  const headings = columns.map((column) => {
    const role = column.role === "ignored" ? "not used" : spaced(column.role);
    const label = element("span", { className: "role" }, role);
    const title = theirs(titleOf(column));
    return element("th", { scope: "col", className: classOf(column) }, title, label);
  });
  const line = ({ number, cells }) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(number)),
      cells.map((cell, i) => element("td", { className: classOf(columns[i]) }, theirs(cell))),
    );
  const corner = element("th", { scope: "col", className: "ignored" }, "Row");
  const table = element(
    "table",
    {},
    element("caption", { className: "hint" }, "The first rows"),
    element("thead", {}, element("tr", {}, corner, headings)),
    element("tbody", {}, rows.map(line)),
  );
  // It takes the focus, so that the arrow keys can scroll a wide table.
  const box = element("div", { className: "rows", tabIndex: 0 }, table);
  box.setAttribute("role", "region");
  box.setAttribute("aria-label", "The first rows");
  return box;
}

const classOf = (column) => (column.role === "ignored" ? "ignored" : "");

/** `answer` gets `{question, label, fields}` for the choice that is made. */
export function showQuestions(questions, answer) {
  const why = "The data could be read in more than one way, and that would change the answer.";
  const boxes = questions.map((question) => questionBox(question, answer));
  byId("account").replaceChildren(element("p", {}, why), ...boxes);
}

function questionBox({ text, remedy, choices, field }, answer) {
  const buttons = choices.map((choice) =>
    button(choice.label, () => answer({ question: text, ...choice })),
  );
  const give = (label) => answer({ question: text, label, fields: { [field]: label } });
  const box = element(
    "div",
    { className: "question" },
    element("p", {}, prose(text)),
    element("div", { className: "inline" }, buttons),
    field && typedAnswer(field, give),
    !choices.length && !field && hint(prose(remedy)),
  );
  box.setAttribute("role", "group");
  box.setAttribute("aria-label", text);
  return box;
}

function typedAnswer(field, give) {
  const input = element("input", { type: field === "as_of" ? "date" : "text", required: true });
  input.setAttribute("aria-label", spaced(field));
  const onsubmit = (event) => {
    event.preventDefault();
    give(input.value);
  };
  const submit = element("button", {}, "Use this");
  return element("form", { className: "inline", onsubmit }, input, submit);
}

export function showAnswers(answers, takeBack) {
  const rows = answers.map((answer) =>
    element(
      "div",
      { className: "answer" },
      element("span", {}, hint(prose(answer.question)), answer.label),
      button("Change", () => takeBack(answer), "link"),
    ),
  );
  byId("answers").replaceChildren(...rows);
}
