// Reads numbers from the form's controls, and shows only the controls that are in force.

import { byId } from "./dom.js";

const HOW_TO_LIST =
  "Give numbers with a comma and a space between them, as in 3, 6, 12. Write 1500.5 with a " +
  "decimal point and no other separator.";

/** Undefined where it is empty, so that JSON leaves it out. */
export const numberIn = (id) => (byId(id).value ? Number(byId(id).value) : undefined);

/** A comma with no space after it could be a decimal or thousands mark, so that gives NaN. */
export function numbersIn(input) {
  const items = input.value.trim().split(/;|,(?:\s|$)/);
  return items.filter((item) => item.trim()).map(Number);
}

export const fractionOf = (percent) => Number((percent / 100).toPrecision(12));

/** The form can't be sent while a control has a complaint. */
export const complain = (control, isWrong, text) => control.setCustomValidity(isWrong ? text : "");

// A control's class → what each of its numbers must be. The first that fails is reported.
const RULES = {
  list: [Number.isFinite, HOW_TO_LIST],
  percent: [(value) => value > 0 && value < 100, "Give a percentage above 0 and below 100."],
  whole: [(value) => Number.isInteger(value) && value >= 0, "Give whole numbers of units."],
};

export function checkNumbers() {
  for (const input of document.querySelectorAll("input.list, input.percent")) {
    const breaks = ([name, [holds]]) => input.matches(`.${name}`) && !numbersIn(input).every(holds);
    const [, [, advice] = []] = Object.entries(RULES).find(breaks) ?? [];
    complain(input, advice, advice);
  }
}

/** What is hidden is disabled too, so that it is neither checked nor sent. */
export function showIf(control, isInForce) {
  control.disabled = !isInForce;
  (control.closest("label") ?? control).hidden = !isInForce;
}
