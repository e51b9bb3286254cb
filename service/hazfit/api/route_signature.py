"""Where each parameter of a route's function comes from, read from its annotations."""

import inspect
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

from fastapi import Request, params
from pydantic import ConfigDict, create_model

from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.validation import validate

NO_DEPENDS = "`Depends` (check access in a middleware, as the guard does)"


class RouteSignature:
    """`faults` lists what the function asks for that a worker could not give it."""

    def __init__(self, path: str, endpoint: Callable[..., Any]) -> None:
        self.bodies: dict[str, type[Body]] = {}
        self.is_form = self.takes_limits = False
        self.sources: dict[str, str] = {}
        """For each path, query or header parameter, the attribute of the request that holds it."""
        self.faults = ["`async def`"] if inspect.iscoroutinefunction(endpoint) else []
        hints, plain = get_type_hints(endpoint, include_extras=True), get_type_hints(endpoint)
        fields: dict[str, Any] = {}
        for name, parameter in inspect.signature(endpoint).parameters.items():
            kind = plain.get(name)
            marks = tuple(map(type, (*get_args(hints.get(name)), parameter.default)))
            if (name, kind) == ("limits", Limits):
                self.takes_limits = True
            elif params.Depends in marks:
                self.faults.append(NO_DEPENDS)
            elif inspect.isclass(kind) and issubclass(kind, Body):
                self.bodies[name], self.is_form = kind, params.Form in marks
            elif source := _source(f"{{{name}}}" in path, marks):
                self.sources[name] = source
                default = ... if parameter.default is parameter.empty else parameter.default
                fields[name] = (hints[name], default)
            else:
                self.faults.append(f"the parameter `{name}`")
        if len(self.bodies) != 1:
            self.faults.append("anything but exactly one `Body`")
        self._parameters = create_model(
            "Parameters", __config__=ConfigDict(defer_build=True), **fields
        )

    def arguments(self, request: Request, limits: Limits) -> dict[str, Any]:
        """All but the body. An error points at `/its_name`."""
        given = {}
        for name, source in self.sources.items():
            key = name.replace("_", "-") if source == "headers" else name
            if (value := getattr(request, source).get(key)) is not None:
                given[name] = value
        checked = dict(validate(self._parameters, given, limits)) if self.sources else {}
        return checked | ({"limits": limits} if self.takes_limits else {})


def _source(is_in_path: bool, marks: tuple[type, ...]) -> str | None:
    if is_in_path:
        return "path_params"
    if params.Header in marks:
        return "headers"
    return "query_params" if params.Query in marks else None
