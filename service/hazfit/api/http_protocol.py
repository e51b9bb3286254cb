"""Uvicorn's fast HTTP parser, mended for clients that offer to switch protocols.

Java's HttpClient and `curl --http2` send `Upgrade: h2c`. A server may pass over the offer, but
httptools ends such a request at its headers, and the body is lost.
"""

import asyncio

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class HttpProtocol(HttpToolsProtocol):
    """Parses a request that offers an upgrade a second time, without the offer."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.parser = _Parser(self)  # type: ignore[assignment]

    def on_headers_complete(self) -> None:
        if not self.offers_upgrade():
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        if not self.offers_upgrade():
            super().on_message_complete()

    def offers_upgrade(self) -> bool:
        # The parser takes the method CONNECT for an upgrade too.
        return self.parser.should_upgrade() and any(name == b"upgrade" for name, _ in self.headers)

    def head_without_offer(self) -> bytes:
        version = self.parser.get_http_version().encode()
        lines = [b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, version)]
        lines += [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
        return b"\r\n".join([*lines, b"", b""])


class _Parser:
    """The parts of `HttpRequestParser` that uvicorn uses."""

    def __init__(self, protocol: HttpProtocol) -> None:
        self._protocol = protocol
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._parser = parser = httptools.HttpRequestParser(self._protocol)
        parser.set_dangerous_leniencies(lenient_data_after_close=True)  # As uvicorn's own has.
        self.get_http_version, self.get_method = parser.get_http_version, parser.get_method
        self.should_keep_alive = parser.should_keep_alive
        self.should_upgrade = parser.should_upgrade

    def feed_data(self, data: bytes) -> None:
        while True:
            try:
                return self._parser.feed_data(data)
            except httptools.HttpParserUpgrade as upgrade:
                if not self._protocol.offers_upgrade():
                    raise
                data = self._protocol.head_without_offer() + data[upgrade.args[0] :]
                self._start_afresh()
