"""Results as JSON."""

import orjson
from starlette.responses import Response

JSON = "application/json"
NDJSON = "application/x-ndjson"


def to_json(result: object) -> bytes:
    """Records, dicts and lists as JSON. NaN and the infinities become null."""
    return orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(result: object) -> Response:
    return Response(to_json(result), media_type=JSON)
