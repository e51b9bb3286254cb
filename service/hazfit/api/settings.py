"""The service's configuration, from `HAZFIT_*` environment variables."""

from functools import cached_property
from importlib.util import find_spec
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from hazfit.api.limits import MIB, Limits
from hazfit.errors import InputError
from hazfit.execution.cores import usable_cores


def _split_at_commas(text: str | list[str]) -> list[str]:
    if not isinstance(text, str):
        return text
    if items := [item.strip() for item in text.split(",") if item.strip()]:
        return items
    raise ValueError("give a list with commas between, or unset the variable")


_CommaList = Annotated[list[str], NoDecode, BeforeValidator(_split_at_commas)]
_Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_Level = Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)]


class Settings(BaseSettings, Limits):
    """Described one by one in docs/operations.md."""

    model_config = SettingsConfigDict(env_prefix="HAZFIT_", env_ignore_empty=True)

    workers: PositiveInt = Field(default_factory=usable_cores)
    deadline_seconds: _Seconds = 300
    max_requests: PositiveInt = 256
    max_buffered_bytes: PositiveInt = 512 * MIB
    dask_scheduler: str | None = None
    dask_timeout_seconds: _Seconds = 5
    api_keys: _CommaList = Field(default_factory=list, repr=False)
    cors_origins: _CommaList = Field(default_factory=list)
    log_level: _Level = "info"

    @classmethod
    def from_environment(cls) -> Self:
        """The settings, or an `InputError` that names the variable at fault."""
        try:
            settings = cls()
        except ValidationError as invalid:
            error = invalid.errors()[0]
            raise InputError(f"HAZFIT_{str(error['loc'][0]).upper()}: {error['msg']}.") from None
        if settings.dask_scheduler and not find_spec("distributed"):
            raise InputError(
                "HAZFIT_DASK_SCHEDULER is set, but Dask is not installed. Install hazfit with "
                "its `cluster` extra, or unset the variable."
            )
        return settings

    @cached_property
    def limits(self) -> Limits:
        """The part that travels with each task. It holds no secret."""
        return Limits(**self.model_dump(include=set(Limits.model_fields)))
