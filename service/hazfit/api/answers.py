"""Results as JSON, and the choice among other media types."""

import re
from collections.abc import Sequence

import orjson
from starlette.responses import Response

JSON = "application/json"
NDJSON = "application/x-ndjson"

_QUALITY = re.compile(r";q=(\d+\.?\d*|\.\d+)(;|$)", re.ASCII)
_UNLISTED = (1e-9, -1)  # Below any type that the client wants, and above one that it refuses.


def to_json(result: object) -> bytes:
    """Records, dicts and lists as JSON. NaN and the infinities become null."""
    return orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(result: object) -> Response:
    return Response(to_json(result), media_type=JSON)


def as_response(result: object) -> Response:
    return result if isinstance(result, Response) else json_response(result)


def preferred(accept: str, offers: Sequence[str], default: str) -> str:
    """The offer that an Accept header ranks highest (RFC 9110, 12.5.1).

    Among equals, a named type beats a wildcard, and an earlier offer a later one. Where the header
    leaves it open, or wants nothing on offer, the answer is the `default`.
    """
    qualities = {}
    for entry in "".join(accept.lower().split()).split(","):
        quality = _QUALITY.search(entry)
        qualities[entry.partition(";")[0]] = float(quality[1]) if quality else 1.0

    def rank(offer: str) -> tuple[float, int, bool]:
        ranges = ("*/*", offer.partition("/")[0] + "/*", offer)
        matches = [(qualities[r], place) for place, r in enumerate(ranges) if r in qualities]
        quality, precision = matches[-1] if matches else _UNLISTED
        return quality, precision, offer == default and offer not in qualities

    return max(offers, key=rank)
