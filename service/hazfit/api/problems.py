"""Every failure as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from starlette.responses import Response

from hazfit.answers.errors import InputError
from hazfit.answers.records import Record
from hazfit.api.answers import to_json
from hazfit.api.limits import LimitError
from hazfit.execution.tasks import ClusterUnavailableError, WorkerLostError, whereabouts
from hazfit.files import OpenQuestion, QuestionsError

PROBLEM_JSON = "application/problem+json"
_RETRY_AFTER_SECONDS = 2
_LESS_MEMORY = (
    "Split the request, or ask for fewer `times`, `quantiles`, `at`, models or replicates. "
    "Otherwise give the service more memory, or fewer workers (HAZFIT_WORKERS)."
)
_log = logging.getLogger(__name__)

Code: TypeAlias = Literal[
    "unauthorized",
    "not_found",
    "method_not_allowed",
    "body_too_large",
    "unsupported_encoding",
    "invalid_input",
    "limit_exceeded",
    "internal_error",
    "overloaded",
    "worker_lost",
    "cluster_unavailable",
    "deadline_exceeded",
]

_KINDS: dict[Code, tuple[int, str]] = {
    "unauthorized": (401, "An API key is needed"),
    "not_found": (404, "Not found"),
    "method_not_allowed": (405, "Method not allowed"),
    "body_too_large": (413, "The request is too large"),
    "unsupported_encoding": (415, "The body is packed in an unknown way"),
    "invalid_input": (422, "The input can't be used"),
    "limit_exceeded": (422, "The request is past a limit"),
    "internal_error": (500, "Internal error"),
    "overloaded": (503, "The service is busy"),
    "worker_lost": (503, "A worker was lost"),
    "cluster_unavailable": (503, "The cluster is unavailable"),
    "deadline_exceeded": (504, "The deadline passed"),
}


@dataclass(frozen=True, slots=True)
class FieldError(Record):
    """What is wrong at one place in the request."""

    pointer: str
    """The place, as a JSON pointer such as `/data/failures/3`; empty for the whole request."""
    detail: str
    """The cause and the remedy."""


@dataclass(frozen=True, slots=True)
class Problem(Record):
    """Why a request failed (RFC 9457)."""

    type: str
    """The kind of problem, as a URI that ends in `code`."""
    code: Code
    """The kind of problem, as a stable name for programs to test."""
    title: str
    """The kind of problem, for people."""
    status: int
    """The HTTP status."""
    detail: str
    """The cause and the remedy."""
    errors: list[FieldError]
    """For bad input, the places at fault."""
    questions: list[OpenQuestion]
    """For a file that could be read in several ways, all that must be settled. Otherwise empty."""

    @classmethod
    def of(
        cls,
        code: Code,
        detail: str,
        errors: Sequence[InputError] = (),
        questions: Sequence[OpenQuestion] = (),
    ) -> "Problem":
        status, title = _KINDS[code]
        places = [FieldError(error.pointer, error.detail) for error in errors]
        return cls(
            f"urn:hazfit:problem:{code}", code, title, status, detail, places, list(questions)
        )

    def response(self, headers: Mapping[str, str] | None = None) -> Response:
        response = Response(to_json(self), self.status, headers, PROBLEM_JSON)
        if self.status == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        if self.status == 415:
            response.headers["Accept-Encoding"] = "gzip"
        if self.status == 503:
            response.headers["Retry-After"] = str(_RETRY_AFTER_SECONDS)
        return response


class RefusalError(Exception):
    """The service can't serve a request, for a reason other than what it holds."""

    def __init__(self, code: Code, detail: str) -> None:
        super().__init__(code, detail)
        self.problem = Problem.of(code, detail)


class InvalidFieldsError(InputError):
    """Input that is wrong in one or more places."""

    def __init__(self, errors: list[InputError]) -> None:
        super().__init__(errors[0].detail, errors[0].pointer)
        self.errors = errors
        self.args = (errors,)  # What pickle passes to the constructor.


def problem_for(error: BaseException) -> Problem:
    """The problem that an exception stands for. One that is a bug is logged."""
    match error:
        case QuestionsError():
            return Problem.of("invalid_input", str(error), error.errors, error.questions)
        case InputError():
            errors = error.errors if isinstance(error, InvalidFieldsError) else [error]
            past_limit = isinstance(errors[0], LimitError)
            more = " See `errors` for more." if len(errors) > 1 else ""
            code: Code = "limit_exceeded" if past_limit else "invalid_input"
            return Problem.of(code, f"{error}{more}", errors)
        case RefusalError():
            return error.problem
        case MemoryError():
            _log.warning("Memory ran out")
            return problem_for(LimitError(f"Memory ran out on this work. {_LESS_MEMORY}"))
        case WorkerLostError():
            return Problem.of(
                "worker_lost",
                "The process doing this work died, and so did the next. Try again; if it keeps "
                f"happening, the work probably needs more memory than there is. {_LESS_MEMORY}",
            )
        case ClusterUnavailableError():
            return Problem.of(
                "cluster_unavailable",
                f"{error} Batches, grouped files, bootstraps and simulations need the cluster "
                "(HAZFIT_DASK_SCHEDULER). Try again later; other requests still work.",
            )
    _log.error("Unexpected failure", extra={"error": whereabouts(error)})
    return Problem.of(
        "internal_error",
        "This is a fault in hazfit, not in the request. Please report it, with the "
        "X-Request-ID header of this answer.",
    )
