"""The service's configuration, from `HAZFIT_*` environment variables."""

import logging
import os
import re
from difflib import get_close_matches
from functools import cached_property
from importlib.util import find_spec
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from hazfit.answers.errors import InputError
from hazfit.api.limits import MIB, Limits
from hazfit.execution.cores import usable_cores

_log = logging.getLogger(__name__)
_PREFIX = "HAZFIT_"
_ROOT_PATH = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
_SCHEDULER = re.compile(r"((tcp|tls|ucx|ws|wss)://)?[\w.:\[\]%-]+:\d+/?")


def _split_at_commas(text: str | list[str]) -> list[str]:
    if not isinstance(text, str):
        return text
    if items := [item.strip() for item in text.split(",") if item.strip()]:
        return items
    raise ValueError("give a list with commas between, or unset the variable")


def _root_path(text: str) -> str:
    if _ROOT_PATH.fullmatch(path := text.rstrip("/")):
        return path
    raise ValueError("give the path alone, starting with a slash, as in /hazfit")


def _scheduler(address: str) -> str:
    if _SCHEDULER.fullmatch(address):
        return address
    raise ValueError(
        "give the scheduler's own address and port, as in tcp://scheduler:8786, and not that of "
        "its dashboard"
    )


_CommaList = Annotated[list[str], NoDecode, BeforeValidator(_split_at_commas)]
_Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_Level = Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)]


class Settings(BaseSettings, Limits):
    """Described one by one in docs/reference/operations.md."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True)

    workers: PositiveInt = Field(default_factory=usable_cores)
    deadline_seconds: _Seconds = 300
    max_requests: PositiveInt = 256
    max_buffered_bytes: PositiveInt = 512 * MIB
    dask_scheduler: Annotated[str, AfterValidator(_scheduler)] | None = None
    dask_timeout_seconds: _Seconds = 5
    api_keys: _CommaList = Field(default_factory=list, repr=False)
    cors_origins: _CommaList = Field(default_factory=list)
    root_path: Annotated[str, AfterValidator(_root_path)] = ""
    log_level: _Level = "info"

    @classmethod
    def from_environment(cls) -> Self:
        """The settings, or an `InputError` that names the variable at fault."""
        try:
            settings = cls()
        except ValidationError as invalid:
            error = invalid.errors()[0]
            cause = error["msg"].removeprefix("Value error, ")
            raise InputError(f"{_PREFIX}{str(error['loc'][0]).upper()}: {cause}.") from None
        if "HAZFIT_API_KEYS" in _given_variables() and not settings.api_keys:
            raise InputError(
                "HAZFIT_API_KEYS is set but empty, as when a secret is missing. Give it a key, or "
                "unset it to serve without keys."
            )
        if settings.dask_scheduler and not find_spec("distributed"):
            raise InputError(
                "HAZFIT_DASK_SCHEDULER is set, but Dask is not installed. Install hazfit with "
                "its `cluster` extra, or unset the variable."
            )
        return settings

    def announce(self) -> None:
        """Log what an operator would want to know before the first request."""
        if self.api_keys:
            _log.info("API keys are on: %d accepted", len(self.api_keys))
        else:
            _log.info("API keys are off: whoever reaches the port is served")
        known = [name.upper() for name in type(self).model_fields]
        for name in sorted(variable.removeprefix(_PREFIX) for variable in _given_variables()):
            if name not in known:
                (nearest,) = get_close_matches(name, known, n=1, cutoff=0)
                message = "HAZFIT_%s is no setting, and is ignored. The nearest is HAZFIT_%s"
                _log.warning(message, name, nearest)

    @cached_property
    def limits(self) -> Limits:
        """The part that travels with each task. It holds no secret."""
        return Limits(**self.model_dump(include=set(Limits.model_fields)))


def _given_variables() -> set[str]:
    return {name.upper() for name in os.environ if name.upper().startswith(_PREFIX)}
