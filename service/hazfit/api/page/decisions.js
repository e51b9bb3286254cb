// The report's `forecast`, `replacement` and `plan`.

import { complain, fractionOf, numberIn, numbersIn, showIf } from "./controls.js";
import { byId, element, hint, theirs } from "./dom.js";
import { isAsked } from "./questions.js";
import { terms } from "./stresses.js";

const CHART_HORIZONS = "3, 6, 9, 12";

let shipments = new Map(); // A group's name, or null for all units → its input.
let groupHeading = "";

/** Returns a sentence for each list of shipments whose group is gone. */
export function offerDecisions({ reading, groups }, isNew) {
  const withRole = (role) => reading.columns.find((column) => column.role === role);
  groupHeading = withRole("group")?.name ?? "group";
  if (withRole("returns") && isNew) {
    byId("horizons").value ||= CHART_HORIZONS;
    byId("shipment-gap").value ||= "1";
  }
  const earlier = shipments;
  const blank = () => element("input", { className: "list whole", placeholder: "Optional" });
  const names = groups.length ? groups.map(({ name }) => name) : [null];
  shipments = new Map(names.map((name) => [name, earlier.get(name) ?? blank()]));
  const labels = [...shipments].map(([name, input]) => {
    const whose = name === null ? [] : [" of ", theirs(name)];
    const help = hint("The units in each, such as 1500, 1500, 1800.");
    return element("label", {}, "Future shipments", whose, input, help);
  });
  byId("shipments").replaceChildren(...labels);
  const gone = [...earlier].filter(([name, { value }]) => value && !shipments.has(name));
  return gone.map(([, { value }]) => `The future shipments “${value}” were for other groups.`);
}

export function showDecisions() {
  const [stress, ...others] = terms();
  const areSeveral = [...shipments.values()].some((input) => numbersIn(input).length > 1);
  showIf(byId("shipment-gap"), areSeveral);
  for (const aim of ["precision", "units"]) showIf(byId(aim), byId("aim").value === aim);
  showIf(byId("highest"), Boolean(stress));
  byId("raised").textContent = stress?.covariate ?? "";
  const advice = "A plan raises one numeric stress. Choose just one under “Stresses”.";
  complain(byId("highest"), others.length || stress?.relation === "categorical", advice);
}

function forecast() {
  const future = [...shipments].flatMap(([name, input]) =>
    numbersIn(input).map((count, index) => ({
      start: index && index * numberIn("shipment-gap"),
      count,
      covariates: name === null ? undefined : { [groupHeading]: name },
    })),
  );
  return {
    horizons: numbersIn(byId("horizons")),
    age_limit: numberIn("age-limit"),
    failure_cost: numberIn("claim-cost"),
    future: future.length ? future : undefined,
  };
}

function replacement() {
  return { planned_cost: numberIn("planned-cost"), failure_cost: numberIn("failure-cost") };
}

function plan() {
  const [aim, [stress]] = [byId("aim").value, terms()];
  return {
    duration: numberIn("duration"),
    quantile: fractionOf(numberIn("plan-life")),
    [aim]: numberIn(aim),
    stress: stress && { covariate: stress.covariate, highest: numberIn("highest") },
  };
}

export function decisionFields() {
  const asked = Object.entries({ forecast, replacement, plan }).filter(([name]) => isAsked(name));
  return Object.fromEntries(asked.map(([name, fields]) => [name, fields()]));
}
