"""The types that options are declared with.

Those marked by a word have a spelling of their own in JSON or on the command line.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from hazfit.covariates.conditions import Covariates
from hazfit.covariates.terms import Term
from hazfit.data.sample import Data
from hazfit.distributions.model import ModelSpec
from hazfit.numerics.arrays import Array
from hazfit.requests.declaration import Range
from hazfit.saved.format import Savable, SavedFit

FEWEST_REPLICATES = 19

Positive = Annotated[float, Range("`{name}` must be a number above 0.", above=0)]
Fraction = Annotated[
    float, Range("Give a fraction between 0 and 1, such as 0.95.", above=0, below=1)
]
Whole = Annotated[int, Range("Give a whole number, 0 or more.", at_least=0)]
Seed = Annotated[Whole, "seed"]
Replicates = Annotated[
    int, Range(f"Give at least {FEWEST_REPLICATES}; 999 is usual.", at_least=FEWEST_REPLICATES)
]

Units = Sequence[float | Mapping[str, Any]] | Mapping[str, Any] | Array
"""Ages, rows, or an object of columns."""

LifeData = Annotated[Data, "data"]
OneModel = Annotated[ModelSpec, "model"]
Models = Annotated[Sequence[ModelSpec] | Literal["all"], "models"]
Terms = Annotated[Sequence[Term | Mapping[str, Any]], "terms"]
Parameters = Annotated[Mapping[str, Any], "parameters"]
Saved = Annotated[SavedFit | Savable | Mapping[str, Any], "saved"]
Distributions = Annotated[Sequence[Mapping[str, Any]], "distributions"]
Condition = Annotated[Covariates, "condition"]
Measure = Annotated[Mapping[str, Any], "measure"]
InService = Annotated[Units, "units in service"]
Fleet = Annotated[Units, "units to predict for"]
SystemStructure = Annotated[str | Mapping[str, Any], "structure"]
YetToStart = Annotated[Units, "units yet to start"]
Title = Annotated[str, "title"]
TimeUnit = Annotated[str, "unit of time"]
