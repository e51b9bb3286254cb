// The service's advice names fields of the API. This puts the page's controls in their place.

export const DEAD_ON_ARRIVAL = "Some units dead on arrival (Weibull)";

const MORE = "under “Title, methods and more”";
const METHOD = "“Method for the bounds”";
const KNOWN = "under “What I already know”";
const CHECKED_ONCE = "in two columns, of the ages last seen working (0) and found failed";

// Each has the service's words, and the page's. Of two that overlap, the longer comes first.
export const WORDINGS = [
  [
    'add the generator for them: {"family": "weibull", "generators": ["dead_on_arrival"]}',
    `choose the model “${DEAD_ON_ARRIVAL}”`,
  ],
  [
    'assume a Weibull shape (Weibayes): {"family": "weibull", "fixed": {"shape": 2}}',
    `give a Weibull shape ${KNOWN} (Weibayes)`,
  ],
  [", or the exponential for", ", or choose the model “exponential” for"],
  [" Or give `priors`.", ""],
  [
    "Try simpler families, fix a parameter, or rank by `aic`",
    `Choose one family under “Model”, give its shape ${KNOWN}, or rank by \`aic\``,
  ],
  ["Give `priors` of your own, fix a parameter,", `Give more ${KNOWN},`],
  ["Fix a parameter from experience", `Fix a parameter from experience ${KNOWN}`],
  [/Fix (its shape|their shapes) from experience/g, `$& ${KNOWN}`],
  ["fix a parameter", `fix a parameter ${KNOWN}`],
  [/Give it a prior, as in .{0,300}?, or fix it/g, `Give it ${KNOWN}`],
  [/, as in ("|&#34;)fixed\1: \{[^}<]{0,80}\}/g, ` ${KNOWN}`],
  ["Give the model `priors`", `Give a range ${KNOWN}`],
  ["Give its model a prior on `life`, or ask `predict` for that bound", "See its own bound below"],
  ["add `priors`, or give `parameters`", `or give ranges ${KNOWN}`],
  [" Read `sensitivity`, or give `priors` as the planning values.", ""],
  ["there is no `spread`", "the plan can't allow for their uncertainty"],
  ["Put that in `fixed`, which loses nothing", "Choose a simpler “Model”"],
  ["in the model's `fixed`", KNOWN],
  ["`priors` need method `bayes`", "A range needs Bayes's rule"],
  ["Leave `method` out", `Set “Estimator” back to its first choice, ${MORE}`],
  ["Leave `interval_method` out", `Set ${METHOD} to “The best for these data”, ${MORE}`],
  ["Use `combinations`, or fix one of them", "Go by their combinations, among the estimates"],
  [" (see `other_solutions`)", ""],
  [" (see `bound_not_computed`)", ""],
  [" Another `seed` shows how much they move.", ""],
  [", give `start` values,", ""],
  [", or more `replicates`", ""],
  [" Give a small number of `replicates` to check it.", ""],
  [" To show a reliability with no failures, use `demonstration`.", ""],
  [" For a pass/fail test, use `demonstration`.", ""],
  [", or give `inspections`", ""],
  ["Give `levels` instead", "Choose a simpler relation under “Stresses”"],
  ["give such `levels`, or a `stress` to design them", "choose one stress under “Stresses”"],
  [": go by `policy`", ""],
  ["bounds in the `fit`", "bounds among the estimates"],
  ["`expected` and `plug_in` take", "The expected numbers take"],
  ["Give several `models`", "Choose “Compare the usual families”"],
  [
    "Give the units in service in `at_risk`, or those yet to start in `future`",
    "Add the units that still work to the data, or give “Future shipments”",
  ],
  [" Give them in `at_risk`.", " So they give no forecast here."],
  ["Put them in `future`", "Give them as “Future shipments”"],
  ["Give the ones in use in `covariates`", "Give the ones in use under “Use conditions”"],
  ["give them as `values`, or set `kind` to `measurement`", "set `kind` to `measurement`"],
  ["set `kind` to `count`", "set `kind` to “Counts”"],
  ["set `kind` to", "tick “Which distribution fits these numbers?”, and choose"],
  ["as left censored (`left_censored`) at the time of that check", CHECKED_ONCE],
  ["as `left_censored` there instead", CHECKED_ONCE],
  ["as `left_censored`", CHECKED_ONCE],
  [" (`interval_censored`)", ", in a column for each end"],
  ["ask for `variance` `robust`", `tick “The weights are sampling weights”, ${MORE}`],
  ["Try search `thorough`", `Tick “Search thoroughly”, ${MORE},`],
  ["Ask for `lower`", `Set “Bounds” to “Lower only”, ${MORE}`],
  ["Ask for `p_values`", `Tick “Test the fit”, ${MORE},`],
  ["Give the use condition in `at`", "Give one under “Use conditions”"],
  ["give a condition in `at`", "give one under “Use conditions”"],
  ["Give more in `at`", "Give more under “Use conditions”"],
  [
    "fit family `competing` with a component for each `mode`",
    "choose competing causes under “Model”",
  ],
  ["fit them as `competing` modes", "choose competing causes under “Model”"],
  ["A `competing` model with modes, fitted without `group_column`,", "A model of competing causes"],
  [
    "Try a `mixture` for a weak subpopulation, `competing` modes for a bathtub, or the " +
      "`limited` generator where failures die out",
    "Under “Model”, try “Two populations” for a weak subpopulation, competing causes for a " +
      "bathtub, or “Only a fraction can fail” where failures die out",
  ],
  ["Try a `mixture`", "Try the model “Two populations”"],
  ["add the generator `limited`", "choose the model “Only a fraction can fail”"],
  ["A comparison with no `models`", "“Compare the usual families”"],
  ["a comparison with no `models`", "“Compare the usual families”"],
  ["Add `terms` for the covariates", "Choose the covariates under `terms`"],
  ["Add `terms`", "Choose it under `terms`"],
  ["as a covariate in `terms`", "as a stress under `terms`"],
  ["as `group_column`", "under `group_column`"],
  ["the term `separate`", "use of “Give each failure mode its own relation”"],
  ["give the term the relation `categorical`", "choose `categorical` for it"],
  ["Set `group_column` to `none`", "Untick `group_column`"],
  ["set `group_column` to `none`", "untick `group_column`"],
  ["The `profile` interval_method", "`profile`"],
  ["`interval_method` to `wald`", `${METHOD} to “Wald”`],
  ...["auto", "profile", "bootstrap"].map((name) => [`interval_method \`${name}\``, `\`${name}\``]),
  ["`profile` bounds", "`profile`"],
  ["Use method `mps` with", "Use `mps` with"],
  ["Use method `mps`,", "Use `mps`,"],
  ["Method `bayes` has no `p_values`. Leave them out", "With a range, untick `p_values`"],
  ["method `bayes`", "a fit with a range"],
  [" or `bayes`. Set", ". Set"],
  [/Fit (limited|dead_on_arrival)\(weibull\) instead/g, "Choose the model `$1` instead"],
  ["Try another relation, a power or an interaction, or", "Try another relation, or"],
  ["Try another family for that mode, or split it into two modes", "It may be two modes"],
  ["Try other families for the components, or one more component", "Try another “Model”"],
  ["Compare several relations", "Try other relations under “Stresses”"],
  ["Check it, and the `unit`", "Check it, and the unit of its relation under “Stresses”"],
  [", and their number in a period as `events_per_period`", ""],
  ["Make its `mode` null", "Leave its failure mode empty"],
  ["terms' `reference`", "stresses' reference"],
  ["A prior on `life`", "A range for the B10 life"],
  ["Set `group_column` to another column, or to `none`", "Choose another under `group_column`"],
  [
    "a designed test varies only one covariate, and `optimum` has only two levels, so give " +
      "`levels`",
    "a planned test varies only one stress, so choose one under “Stresses”",
  ],
  [/Give (`|<code>)levels(`|<\/code>), with all the units/g, "Put all the units"],
  [/the (0\.\d+) quantile/g, (_, p) => `the ${Number((100 * p).toPrecision(12))}% point`],
];

// Whatever name is left stands for this control, or for this choice in one.
const CONTROLS = {
  model: "“Model”",
  models: "“Model”",
  terms: "“What is the life in use?”",
  group_column: "“Do these groups differ?”",
  at: "“Use conditions”",
  categorical: "“A life for each level”",
  linear: "“Exponential in the value”",
  times: "“Mission times”",
  quantiles: "“Lives”",
  kind: "“The numbers are”",
  measurement: "“Measurements”",
  horizons: "“Horizons”",
  age_limit: "“Warranty limit”",
  future: "“Future shipments”",
  planned_cost: "“Cost of a planned replacement”",
  failure_cost: "“Cost of a failure”",
  duration: "“Duration”",
  quantile: "“Life to estimate”",
  precision: "“Precision”",
  units: "“Units on test”",
  highest: "“Highest stress”",
  ranges: "“Ranges”",
  priors: "“What I already know”",
  fixed: "“What I already know”",
  p_values: "“Test the fit”",
  interval_method: `${METHOD} (${MORE})`,
  auto: `“The best for these data” as the ${METHOD}`,
  wald: `“Wald” as the ${METHOD}`,
  profile: `“Profile likelihood” as the ${METHOD}`,
  bootstrap: `“Bootstrap” as the ${METHOD}`,
  mle: "“Maximum likelihood” (the “Estimator”)",
  mps: "“Maximum product of spacings” (the “Estimator”)",
  aic: `“AIC” (${MORE})`,
  aicc: `“AICc” (${MORE})`,
  limited: "“Only a fraction can fail”",
  competing: "competing causes",
  maxima: "“Maxima”",
  proportion: "“Proportions”",
  dead_on_arrival: "“Some units dead on arrival”",
};

// The reader's options have controls of their own names.
const OF_THE_READER =
  "\\w+_columns?|\\w+_value|as_of|decimal|date_order|separator|encoding|sheet|header|last_row|" +
  "layout|returns_at|stray_commas|warranty_limit|units_on_test";

/** `written` spells the service's words as the text has them, with `open` and `close` for `. */
function reworded(text, open, close, written) {
  const name = (pattern) => `${open}(${pattern})${close}`;
  const options = `${name(OF_THE_READER)}((,| and| or| to) ${name("\\w+")})*`;
  const spelled = (words) => (typeof words === "string" ? written(words) : words);
  const reword = (all, [api, page]) => all.replaceAll(spelled(api), spelled(page));
  return WORDINGS.reduce(reword, text)
    .replace(RegExp(name(Object.keys(CONTROLS).join("|")), "g"), (_, key) => CONTROLS[key])
    .replace(RegExp(options, "g"), "$& (under “Read it differently”)");
}

export const forThePage = (message) => reworded(message, "`", "`", (words) => words);

/** The same for a report, where the service has escaped its messages and set names as code. */
export const reportForThePage = (html) =>
  reworded(html, "<code>", "</code>", (words) =>
    words
      .replaceAll('"', "&#34;")
      .replaceAll("'", "&#39;")
      .replace(/`([\w$]+)`/g, "<code>$1</code>"),
  );
