// Builds the page from nodes. A string always becomes text, never markup.

import { forThePage } from "./advice.js";

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const button = (text, onclick, className = "") =>
  element("button", { type: "button", className, onclick }, text);

export const option = (value, text = value) => element("option", { value }, String(text));

export const hint = (...children) => element("small", { className: "hint" }, ...children);

/** A user's own words, which may run right to left without turning their neighbours round. */
export const theirs = (text) => element("bdi", {}, text);

/** Text with the names between its backticks set as code. */
export const withCode = (text) =>
  text.split(/`([\w-]+)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));

/** A message from the service. */
export const prose = (message) => withCode(forThePage(message));

export function list(messages) {
  return element("ul", {}, messages.map((message) => element("li", {}, prose(message))));
}

/** Replaces the options of a select, and keeps the chosen one if it is still there. */
export function refill(select, ...options) {
  const chosen = select.value;
  select.replaceChildren(...options);
  if ([...select.options].some(({ value }) => value === chosen)) select.value = chosen;
}

export function problemBox(problem, ...more) {
  const details = problem.errors.length ? problem.errors.map((e) => e.detail) : [problem.message];
  const className = problem.code === "cancelled" ? "caution" : "problem";
  const box = element("div", { className, tabIndex: -1 });
  box.setAttribute("role", "alert");
  box.append(element("strong", {}, problem.title));
  box.append(...details.map((detail) => element("p", {}, prose(detail))), ...more);
  return box;
}
