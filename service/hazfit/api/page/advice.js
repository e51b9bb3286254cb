// The service's advice names fields of the API. This puts the page's controls in their place.

export const DEAD_ON_ARRIVAL = "Some units dead on arrival (Weibull)";
export const ASSUMED_SHAPE = "Weibull with an assumed shape";

const MORE = "under “Title, confidence and more”";
const METHOD = "“Method for the bounds”";

// Each has the service's words, and the page's. Of two that overlap, the longer comes first.
const WORDINGS = [
  [
    'add the generator for them: {"family": "weibull", "generators": ["dead_on_arrival"]}',
    `choose the model “${DEAD_ON_ARRIVAL}”`,
  ],
  [
    'assume a Weibull shape (Weibayes): {"family": "weibull", "fixed": {"shape": 2}}',
    `set “Bounds” to “Lower only” ${MORE}, and choose the model “${ASSUMED_SHAPE}”`,
  ],
  [" Or give `priors`.", ""],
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
  [
    "Try a `mixture` for a weak subpopulation, `competing` modes for a bathtub, or the " +
      "`limited` generator where failures die out",
    "Under “Model”, try “Two populations” for a weak subpopulation, competing causes for a " +
      "bathtub, or “Only a fraction can fail” where failures die out",
  ],
  ["Try a `mixture`", "Try the model “Two populations”"],
  ["A comparison with no `models`", "“Compare the usual families”"],
  ["a comparison with no `models`", "“Compare the usual families”"],
  ["Add `terms` for the covariates", "Choose the covariates under “Stresses”"],
  ["Add `terms`", "Choose it under “Stresses”"],
  ["make the term `separate`", "tick “give each its own relation” under “Stresses”"],
  ["give the term the relation `categorical`", "choose “A life for each level” for it"],
  ["Use relation `linear`", "Choose “Exponential in the value”"],
  ["`group_column` to `none`", "“Analyse separately by” to “Nothing”"],
  ["Set `mode_column`", "Name their column under “Read it differently”"],
  ["`interval_method` to `wald`", `${METHOD} to “Wald”`],
  ["another `interval_method`", `another ${METHOD}`],
  ["The `profile` interval_method", `“Profile likelihood”, as the ${METHOD},`],
  ["Use `profile` bounds", `Use “Profile likelihood” as the ${METHOD}`],
];

const reworded = (text, written) =>
  WORDINGS.reduce((all, [api, page]) => all.replaceAll(written(api), page), text);

export const forThePage = (message) => reworded(message, (words) => words);

/** The same for a report, where the service has escaped its messages and set names as code. */
export const reportForThePage = (html) =>
  reworded(html, (words) => words.replaceAll('"', "&#34;").replace(/`(\w+)`/g, "<code>$1</code>"));
