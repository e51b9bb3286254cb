"""Requests that hold one data set."""

from hazfit.analyses.fit.fit import is_quick
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.options import WithData
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import CompareArguments, DescribeArguments, FitArguments
from hazfit.requests.options import FitOptions

# On so many rows, the most flexible family takes about a second, and the plainest ones less.
_FEW_ROWS = 2_000
_FEW_ROWS_FOR_A_PLAIN_FAMILY = 200_000
_PLAIN = [Model(name) for name in ("weibull", "lognormal", "loglogistic", "exponential")]


@with_fields(FitArguments)
class FitRequest(WithData):
    """Data and a model to fit to them. The other fields are optional."""

    def effort(self) -> Effort:
        (model,) = self.candidates
        if is_quick(self.data, model, FitOptions(**self.options)):
            return Effort.QUICK
        few_rows = _FEW_ROWS_FOR_A_PLAIN_FAMILY if model in _PLAIN else _FEW_ROWS
        is_short = (
            self.asks_little and self.model_count == 1 and rows_with_steps(self.data) <= few_rows
        )
        return Effort.ORDINARY if is_short else super().effort()


@with_fields(CompareArguments)
class CompareRequest(WithData):
    """Data and the models to rank on them. Only `data` is required."""

    def is_worth_sharing(self) -> bool:
        return self.data.rows > _FEW_ROWS or super().is_worth_sharing()


@with_fields(DescribeArguments)
class DescribeRequest(Body):
    """Data to describe without a model."""

    def effort(self) -> Effort:
        # Turnbull's estimate iterates, and with both kinds of truncation it is slow to settle.
        data, has_cutoffs = self.data, self.data.cutoff is not None
        is_long = (data.has_intervals or has_cutoffs) and data.rows > _FEW_ROWS
        return Effort.LONG if is_long or (has_cutoffs and data.is_truncated) else Effort.ORDINARY
