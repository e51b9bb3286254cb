"""The `saved` fit and the `structure` of a request. The core checks both."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, with_config
from typing_extensions import TypeAliasType, TypedDict

from hazfit.analyses.compare.average import LEAST_WEIGHT
from hazfit.api.form_body import UploadedFile
from hazfit.api.schemas.body import STRICT
from hazfit.saved.format import SavedFit, SavedModel
from hazfit.saved.reading import from_bytes, read_saved

SAVED_BYTES = 200_000
"""About the most that one model adds to an answer."""


def _read(given: Any) -> SavedFit:
    if isinstance(given, UploadedFile):
        return from_bytes(given.content, "")
    return read_saved(given, "")


SavedField = Annotated[Any, PlainValidator(_read, json_schema_input_type=SavedFit)]
"""It arrives in the request as a checked `SavedFit`."""


def weighty_models(saved: SavedFit) -> list[SavedModel]:
    """Those that bounds from draws are averaged over."""
    return [own for own in saved.models if own.weight >= LEAST_WEIGHT] or saved.models[:1]


def draws_in(model: SavedModel) -> int:
    return max(map(len, model.draws.offsets.values())) if model.draws else 1


@with_config(STRICT)
class Block(TypedDict, total=False):
    """Parts that work together. Give `series`, `parallel`, or `at_least` with `of`."""

    series: "list[Structure]"
    """All of these must work."""
    parallel: "list[Structure]"
    """One of these must work."""
    at_least: Annotated[int, Field(ge=1)]
    """How many of `of` must work."""
    of: "list[Structure]"
    """The parts or blocks that `at_least` counts."""


Structure = TypeAliasType("Structure", str | Block)
StructureField = Annotated[Any, PlainValidator(lambda own: own, json_schema_input_type=Structure)]
