"""The base of every request body."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict, model_validator

from hazfit.answers.errors import pointer_to, unknown_name
from hazfit.execution.dispatcher import Effort
from hazfit.requests.declaration import Option

STRICT = ConfigDict(
    strict=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, frozen=True
)
"""No text or `true` for a number, no NaN and no unknown field. Docstrings are descriptions."""


class Body(BaseModel):
    """A request. Its validators find the `Limits` in their context."""

    # Building every route's validator at once would be a third of the start-up.
    model_config = STRICT | ConfigDict(defer_build=True)

    declared: ClassVar[Mapping[str, Option]] = {}
    """The options that `with_fields` has added. Type checkers can't see them."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @property
    def arguments(self) -> dict[str, Any]:
        """The fields that were given, as keywords for the Python function."""
        return {name: getattr(self, name) for name in self.model_fields_set}

    @model_validator(mode="before")
    @classmethod
    def _only_known_fields(cls, value: Any) -> Any:
        return refuse_unknown_fields(value, _field_names(cls))

    def effort(self) -> Effort:
        """How much work the answer is, which decides where it is computed."""
        return Effort.ORDINARY

    def is_worth_sharing(self) -> bool:
        """Whether its loops over models or replicates are long enough to go to several workers."""
        return False


def refuse_unknown_fields(value: Any, known: Collection[str]) -> Any:
    """Pydantic would refuse them too, but all million of them, and with no suggestion."""
    if isinstance(value, dict):
        for key in value:
            if key not in known:
                raise unknown_name("field", key, known, pointer_to("", key))
    return value


@cache
def _field_names(schema: type[BaseModel]) -> Collection[str]:
    return schema.model_fields.keys()
