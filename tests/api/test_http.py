"""What real clients put on the wire: upgrades, gzip, HEAD, Accept and queries."""

import asyncio
import gzip
import http.client
import json
import socket

import pytest

from hazfit.api.answers import JSON, NDJSON, preferred
from hazfit.api.middleware.compression import gunzipped
from tests.api.calls import FIT, WEIBULL, answer, fleet, problem
from tests.processes import PATIENCE_SECONDS, Service

BODY = json.dumps(FIT).encode()
PACKED = gzip.compress(BODY)
GZIP = {"Content-Encoding": "gzip"}
OFFER = (
    b"POST /v1/fit HTTP/1.1\r\nHost: test\r\nConnection: Upgrade, HTTP2-Settings\r\n"
    b"Upgrade: h2c\r\nHTTP2-Settings: AAEAAEAAAAIAAAAB\r\n"
)
SIZED = OFFER + b"Content-Length: %d\r\n\r\n%s" % (len(BODY), BODY)
CHUNKED = OFFER + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n" % (len(BODY), BODY)


@pytest.mark.parametrize("request_", [SIZED, CHUNKED], ids=["sized", "chunked"])
@pytest.mark.parametrize("step", [7, 10_000], ids=["in pieces", "at once"])
def test_an_offer_of_http2_is_passed_over(service, request_, step):
    expected = service.client.post("/v1/fit", json=FIT).content
    with socket.create_connection(("127.0.0.1", service.port), PATIENCE_SECONDS) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        for _ in range(2):  # The connection stays usable.
            for start in range(0, len(request_), step):
                connection.sendall(request_[start : start + step])
            response = http.client.HTTPResponse(connection)
            response.begin()
            assert (response.status, response.read()) == (200, expected)


@pytest.mark.parametrize(
    ("content", "coding"),
    [
        (PACKED, "gzip"),
        (gzip.compress(BODY[:50]) + gzip.compress(BODY[50:]), "X-GZIP"),
        (gzip.compress(BODY.ljust(3 * 2**20)), "gzip"),
        (BODY, "identity"),
        (BODY, "utf-8"),
    ],
    ids=range(5),
)
def test_a_packed_body_gets_the_same_answer(client, content, coding):
    response = client.post("/v1/fit", content=content, headers={"Content-Encoding": coding})
    assert answer(response) == answer(client.post("/v1/fit", json=FIT))


@pytest.mark.parametrize("step", [1, 3, 1000])
def test_gzip_may_arrive_in_any_pieces(step):
    text = b"0" * (2 * 2**20 + 1)
    packed = gzip.compress(text) + PACKED

    async def pieces():
        for start in range(0, len(packed), step):
            yield packed[start : start + step]

    async def unpacked():
        return b"".join([piece async for piece in gunzipped(pieces())])

    assert asyncio.run(unpacked()) == text + BODY


@pytest.mark.parametrize("content", [BODY, PACKED[:-3], PACKED + b"more", b""], ids=range(4))
def test_broken_gzip_is_refused(client, content):
    response = client.post("/v1/fit", content=content, headers=GZIP)
    assert "gzip" in problem(response, 422, "invalid_input")["detail"]


def test_another_compression_is_refused(client):
    response = client.post("/v1/fit", content=BODY, headers={"Content-Encoding": "br"})
    problem(response, 415, "unsupported_encoding")
    assert response.headers["accept-encoding"] == "gzip"


def test_the_size_limit_is_on_the_unpacked_bytes(tmp_path):
    with Service(tmp_path, workers=1, max_body_bytes=10_000) as service:
        at_limit, past = (gzip.compress(BODY.ljust(size)) for size in (10_000, 10_001))
        assert answer(service.client.post("/v1/fit", content=at_limit, headers=GZIP))["n"] == 76
        problem(service.client.post("/v1/fit", content=past, headers=GZIP), 413, "body_too_large")
        assert service.metric("hazfit_buffered_bytes") == 0


@pytest.mark.parametrize("path", ["/health", "/ready", "/metrics"])
def test_the_probes_answer_head(client, path):
    response = client.head(path)
    assert (response.status_code, response.content) == (200, b"")


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", JSON),
        ("*/*", JSON),
        ("application/*", JSON),
        ("text/html", JSON),
        ("Application/X-NDJSON", NDJSON),
        (f"{NDJSON}, */*", NDJSON),
        (f"{JSON}, {NDJSON}", NDJSON),
        (f"{NDJSON};q=0", JSON),
        (f"{JSON}, {NDJSON}; q=0.5", JSON),
        (f"{JSON};charset=utf-8;q=.2, {NDJSON};q=0.3", NDJSON),
        (f"{NDJSON};q=0.5, */*", JSON),
        (f"{JSON};q=0, */*", NDJSON),
        (f"{NDJSON};q=high", NDJSON),
    ],
)
def test_accept(accept, expected):
    assert preferred(accept, (NDJSON, JSON), default=JSON) == expected


@pytest.mark.parametrize(
    ("route", "request_", "accept", "expected"),
    [
        ("batch", {"datasets": fleet(1), "model": "weibull"}, f"{JSON}, {NDJSON};q=0", JSON),
        ("plots/cdf", WEIBULL, "image/*, image/svg+xml;q=0.1", "image/png"),
        ("plots/cdf", WEIBULL, "application/*", JSON),
        ("plots/cdf", WEIBULL, "application/octet-stream", "application/octet-stream"),
    ],
)
def test_routes_honour_accept(client, route, request_, accept, expected):
    response = client.post(f"/v1/{route}", json=request_, headers={"Accept": accept})
    assert response.headers["content-type"] == expected


def test_a_body_field_in_the_query_is_refused(client):
    for response in (
        client.post("/v1/fit?confidence=0.9", json=FIT),
        client.post("/v1/files/fit?confidence=0.9", files={"file": ("life.csv", "1\n2\n3\n")}),
    ):
        (error,) = problem(response, 422, "invalid_input")["errors"]
        assert (error["pointer"], "body" in error["detail"]) == ("/confidence", True)
    assert answer(client.post("/v1/fit?gateway-trace=1", json=FIT))["n"] == 76


@pytest.mark.parametrize("value", ["text", True, None, [1], {"a": 1}, 1])
def test_an_unknown_field_is_called_unknown_whatever_its_value(client, value):
    odd = {"colour": value}
    for route, request in [
        ("fit", FIT | odd),
        ("fit", FIT | {"data": odd}),
        ("fit", FIT | {"data": {"observations": [{"lower": 1} | odd]}}),
        ("fit", FIT | {"model": {"family": "weibull"} | odd}),
        ("fit", FIT | {"measures": [{"name": "mean"} | odd]}),
        ("measures", WEIBULL | {"measures": [{"name": "moment", "order": 1} | odd]}),
        ("evaluate", WEIBULL | {"parameters": {"shape": {"estimate": 1} | odd, "scale": 1}}),
        ("simulate", WEIBULL | {"sample_sizes": [5], "replicates": 5, "censoring": odd}),
    ]:
        document = problem(client.post(f"/v1/{route}", json=request), 422, "invalid_input")
        assert "Unknown" in document["detail"], request
        assert document["errors"][0]["pointer"].endswith("/colour")
