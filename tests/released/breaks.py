"""What would break a program that was written against a release. Additions break nothing."""

import math

_FLOORS = ("minimum", "exclusiveMinimum", "minItems", "minLength")
_CEILINGS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")


def in_answer(old, new, place=""):
    if old == "<any>":
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from in_answer(value, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from in_answer(*pair, f"{place}/{index}")
    elif not _is_same(old, new):
        yield f"{place} was {old!r:.200}, and is {new!r:.200}"


def _is_same(old, new):
    if isinstance(old, float) and isinstance(new, float | int):
        # Two searches that reach the same maximum agree to about the root of their tolerance.
        return math.isclose(old, new, rel_tol=1e-4, abs_tol=1e-9)
    return type(old) is type(new) and old == new


def in_signature(old, new):
    now = {argument["name"]: argument for argument in new}
    kinds = {argument["kind"] for argument in new}
    for position, argument in enumerate(old):
        name, kind = argument["name"], argument["kind"]
        if kind.startswith("VAR_"):
            kept = kind in kinds
        elif kind == "KEYWORD_ONLY":
            kept = name in now or "VAR_KEYWORD" in kinds
        else:
            kept = name in now and new.index(now[name]) == position and now[name]["kind"] == kind
        if not kept:
            yield f"{name} is gone or has moved"
    required = {argument["name"] for argument in old if argument["required"]}
    yield from (f"{n} is now required" for n in now if now[n]["required"] and n not in required)


class SchemaComparison:
    """Two OpenAPI documents, compared by shape: a schema's own name is no part of the wire."""

    def __init__(self, old, new):
        self._old, self._new = old, new
        self._open = set()

    def breaks(self):
        for path, operations in self._old["paths"].items():
            for method, old in operations.items():
                if new := self._new["paths"].get(path, {}).get(method):
                    yield from self._in_operation(old, new, f"{method} {path}")
                else:
                    yield f"{method} {path} is gone"

    def _in_operation(self, old, new, place):
        if old["operationId"] != new["operationId"]:
            yield f"{place} has another operation id"
        yield from self._in_schema(_parameters(old), _parameters(new), f"{place} ", sent=True)
        bodies = (operation.get("requestBody", {}) for operation in (old, new))
        yield from self._in_content(*bodies, f"{place} request", sent=True)
        for status, response in old["responses"].items():
            now = new["responses"].get(status, {})
            yield from self._in_content(response, now, f"{place} {status}", sent=False)

    def _in_content(self, old, new, place, sent):
        for media_type, content in old.get("content", {}).items():
            if now := new.get("content", {}).get(media_type):
                schemas = content.get("schema", {}), now.get("schema", {})
                yield from self._in_schema(*schemas, f"{place} ", sent)
            else:
                yield f"{place} no longer has {media_type}"

    def _in_schema(self, old, new, place, sent):
        """Every form that a value could take, it still can. `sent` is whether a client sends it."""
        candidates = list(_forms(new, self._new))
        for form in _forms(old, self._old):
            alike = [now for now in candidates if _covers(now, form)]
            attempts = (self._once(form, now, place, sent) for now in alike)
            lost = f"{place} can no longer be {form.get('const', form.get('type'))!r}"
            yield from min(attempts, key=len, default=[lost])

    def _once(self, old, new, place, sent):
        """A model's components are models. Whatever breaks in there shows in the outer one too."""
        if (pair := (id(old), id(new))) in self._open:
            return []
        self._open.add(pair)
        found = list(self._in_form(old, new, place, sent))
        self._open.remove(pair)
        return found

    def _in_form(self, old, new, place, sent):
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self._in_schema(field, new["properties"][name], f"{place}/{name}", sent)
            else:
                yield f"{place}/{name} is gone"
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
                yield from self._in_schema(old[key], new[key], f"{place}/*", sent)
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        if not sent:
            yield from (f"{place}/{name} may now be missing" for name in was - now)
            return
        yield from (f"{place}/{name} is now required" for name in now - was)
        tighter = [k for k in _FLOORS if new.get(k, -math.inf) > old.get(k, -math.inf)]
        tighter += [k for k in _CEILINGS if new.get(k, math.inf) < old.get(k, math.inf)]
        yield from (f"{place} has a tighter {key}" for key in tighter)


def _parameters(operation):
    named = {f"{p['in']}:{p['name']}": p for p in operation.get("parameters", ())}
    return {
        "properties": {name: p["schema"] for name, p in named.items()},
        "required": [name for name, p in named.items() if p.get("required")],
    }


def _forms(schema, document):
    """The alternatives of a schema, with each choice of an enum as one of them."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        yield from _forms(document["components"]["schemas"][name], document)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative, document)
    elif "enum" in schema:
        yield from ({"type": schema.get("type"), "const": choice} for choice in schema["enum"])
    else:
        yield schema


def _covers(new, old):
    if "const" in new:
        return "const" in old and new["const"] == old["const"]
    return new.get("type") in (None, old.get("type"))
