"""Loops with independent iterations, which several processes can share.

Nothing of a computation is sent to another process but its request and a loop's results. Every
computation is deterministic, so each process runs it from the start, and takes its own span of the
loop. A last run is given all the results in place of the loop, and goes on to the answer.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar, cast

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Loop:
    """A loop that is waiting to be shared."""

    turns: int
    grain: int
    """Spans are cut at multiples of this."""
    is_slow_to_reach: bool
    """Whether each span first repeats real work, so that the spans should be few."""


def shareable(
    work: Callable[[range], list[T]], turns: int, *, grain: int = 1, is_slow_to_reach: bool = False
) -> list[T]:
    """`work(range(turns))`, which must equal the results of its spans end to end."""
    script = _script.get()
    if script is None or turns <= grain:
        return work(range(turns))
    if (results := next(script.finished, None)) is not None:
        return results
    if script.span is None:
        raise _Stop(Loop(turns, grain, is_slow_to_reach))
    with _following(None):  # Loops within this one run whole.
        raise _Stop(work(script.span))


def run_to_next_loop(compute: Callable[[], T], finished: Sequence[list[Any]]) -> T | Loop:
    """The answer, or the first loop past those whose results are in `finished`."""
    try:
        with _following(_Script(iter(finished), None)):
            return compute()
    except _Stop as stop:
        return cast(Loop, stop.args[0])


def run_span(compute: Callable[[], Any], finished: Sequence[list[Any]], span: range) -> list[Any]:
    """The results of one span of that loop."""
    try:
        with _following(_Script(iter(finished), span)):
            compute()
    except _Stop as stop:
        return cast(list[Any], stop.args[0])
    raise RuntimeError("A computation took another path when it was run again.")


@dataclass(frozen=True, slots=True)
class _Script:
    finished: Iterator[list[Any]]
    span: range | None


class _Stop(BaseException):
    """Ends a run at a loop. No handler of errors may catch it on the way."""


_script: ContextVar[_Script | None] = ContextVar("script", default=None)


@contextmanager
def _following(script: _Script | None) -> Iterator[None]:
    token = _script.set(script)
    try:
        yield
    finally:
        _script.reset(token)
