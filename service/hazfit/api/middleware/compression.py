"""Unpacks a request's body as it arrives."""

import zlib
from collections.abc import AsyncIterator

from hazfit.answers.errors import InputError
from hazfit.api.problems import RefusalError

_GZIP = 16 + zlib.MAX_WBITS
_STEP_BYTES = 2**20  # A few milliseconds of the loop, and the most that a limit is overshot by.
_UNSUPPORTED = {"br", "compress", "deflate", "zstd"}


def is_gzipped(content_encoding: str) -> bool:
    """Words that name no compression are passed over: some clients put `utf-8` here."""
    codings = [word.strip().removeprefix("x-") for word in content_encoding.lower().split(",")]
    if _UNSUPPORTED.intersection(codings) or codings.count("gzip") > 1:
        detail = "Send the body as it is, or packed once with `Content-Encoding: gzip`."
        raise RefusalError("unsupported_encoding", detail)
    return "gzip" in codings


async def gunzipped(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """The unpacked bytes in small steps, however tightly they were packed."""
    member = zlib.decompressobj(_GZIP)
    try:
        async for packed in pieces:
            while packed:
                if member.eof:  # A gzip file may be several, end to end.
                    member = zlib.decompressobj(_GZIP)
                yield member.decompress(packed, _STEP_BYTES)
                packed = member.unused_data if member.eof else member.unconsumed_tail
    except zlib.error:
        raise _not_gzip() from None
    if not member.eof:
        raise _not_gzip()


def _not_gzip() -> InputError:
    return InputError(
        "The body is not valid gzip, or was cut short. Pack it with gzip, or leave out the "
        "Content-Encoding header."
    )
