"""The page for people. It is static: all that it does goes through the public routes."""

from importlib.resources import files
from pathlib import PurePath

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from hazfit.api.problems import RefusalError

router = APIRouter(prefix="/app", include_in_schema=False)

_READ = ["GET", "HEAD"]
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_FILES = {
    file.name: (file.read_bytes(), media_type)
    for file in (files("hazfit.api") / "page").iterdir()
    if (media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix))
}
_NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'"
# With Trusted Types on and no policy allowed, no script can turn text into markup.
_PAGE_POLICY = (
    f"{_NOTHING_ELSE}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
# A report carries its own style and pictures, so it is shown in a frame that runs no script.
_FRAME_POLICY = (
    f"{_NOTHING_ELSE}; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'; "
    "sandbox allow-same-origin"
)


@router.api_route("", methods=_READ)
async def page() -> Response:
    return _served("index.html")


@router.api_route("/", methods=_READ)
async def page_with_a_slash() -> Response:
    return RedirectResponse("../app")  # The page's addresses are relative to /app.


@router.api_route("/{name}", methods=_READ)
async def part_of_the_page(name: str) -> Response:
    if name == "index.html":
        return await page_with_a_slash()
    if name not in _FILES:
        raise RefusalError("not_found", "There is no such file. The page is at /app.")
    return _served(name)


def _served(name: str) -> Response:
    content, media_type = _FILES[name]
    headers = {
        "Cache-Control": "no-cache",
        "Content-Security-Policy": _FRAME_POLICY if name == "frame.html" else _PAGE_POLICY,
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=media_type)
