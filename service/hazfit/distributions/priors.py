"""Priors as users write them: a range, or a distribution, for a parameter or for a life."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from hazfit.answers.errors import InputError, is_finite_number, pointer_to, unknown_name
from hazfit.answers.records import Record
from hazfit.distributions.structure import Structure

USUAL_PROBABILITY = 0.99
LIFE = "life"


@dataclass(frozen=True)
class Prior(Record):
    """What is known of a parameter before the data. The fields that it does not use are absent."""

    between: tuple[float, float] | None = None
    """A normal prior on the working scale (the log, for a positive parameter), with the central
    `probability` between these two values."""
    probability: float | None = None
    """The probability that the parameter lies `between` the two values."""
    model: str | dict[str, Any] | None = None
    """In place of `between`, a distribution on the parameter's own scale."""
    parameters: dict[str, float] | None = None
    """The parameters of that distribution."""
    p: float | None = None
    """For the prior on `life`, the fraction failed at that life."""

    def __post_init__(self) -> None:
        for name in [name for name, value in vars(self).items() if value is None]:
            del vars(self)[name]

    def __hash__(self) -> int:
        return hash((self.between, self.probability, self.p))

    @property
    def label(self) -> str:
        which = f"B{100 * self.p:g} " if self.p else ""
        if self.between:
            chance = f" at {self.probability:g}" * (self.probability != USUAL_PROBABILITY)
            return f"{which}{self.between[0]:g} to {self.between[1]:g}{chance}"
        family = self.model if isinstance(self.model, str) else (self.model or {}).get("family")
        return f"{which}{family}({', '.join(f'{v:g}' for v in (self.parameters or {}).values())})"


_FIELDS = tuple(entry.name for entry in fields(Prior))


def read_priors(given: Any, pointer: str) -> dict[str, Prior]:
    """The names and the ranges are checked later, once the model's terms are completed."""
    if not isinstance(given, Mapping):
        example = '{"shape": {"between": [1.5, 3]}}'
        raise InputError(f"Expected parameter names and their priors, such as {example}.", pointer)
    return {str(k): _read(str(k), spec, pointer_to(pointer, k)) for k, spec in given.items()}


def is_on_life(name: str, structure: Structure) -> bool:
    return name in (LIFE, *(f"{label}.{LIFE}" for label in structure.labels))


def _read(name: str, spec: Any, pointer: str) -> Prior:
    if isinstance(spec, Prior):
        return spec
    forms = '{"between": [1.5, 3]}, or a distribution such as {"model": "gamma", "parameters": …}'
    if not isinstance(spec, Mapping):
        raise InputError(f"Expected {forms}.", pointer)
    spec = {key: value for key, value in spec.items() if value is not None}
    for key in spec:
        if key in ("data", "saved"):
            detail = f"A prior can't be given by `{key}`. Give its `model` and `parameters`."
            raise InputError(detail, pointer_to(pointer, key))
        if key not in _FIELDS:
            raise unknown_name("field", key, _FIELDS, pointer_to(pointer, key))
    p = spec.pop("p", None)
    if (name.rpartition(".")[2] == LIFE) != (p is not None):
        detail = "A prior on `life` needs `p`, such as 0.1 for B10. No other prior takes it."
        raise InputError(detail, f"{pointer}/p")
    p = None if p is None else _fraction(p, f"{pointer}/p")
    if spec.keys() == {"model", "parameters"} and isinstance(spec["parameters"], Mapping):
        model = spec["model"].to_dict() if isinstance(spec["model"], Record) else spec["model"]
        return Prior(model=model, parameters=dict(spec["parameters"]), p=p)
    if spec.keys() - {"probability"} != {"between"}:
        raise InputError(f"Expected {forms}.", pointer)
    ends, place = spec["between"], f"{pointer}/between"
    if not (isinstance(ends, list | tuple) and len(ends) == 2 and all(map(is_finite_number, ends))):
        raise InputError("Give two numbers, such as [1.5, 3].", place)
    if ends[0] == ends[1]:
        raise InputError("The range has no width. Put a known value in `fixed`.", place)
    if ends[0] > ends[1]:
        raise InputError("The range is reversed. Give the lower value first.", place)
    chance = _fraction(spec.get("probability", USUAL_PROBABILITY), f"{pointer}/probability")
    return Prior((float(ends[0]), float(ends[1])), chance, p=p)


def _fraction(value: Any, pointer: str) -> float:
    if not (is_finite_number(value) and 0 < value < 1):
        raise InputError("Give a fraction between 0 and 1.", pointer)
    return float(value)
