"""A web application with its guards, its links, its refusals and its files."""

from __future__ import annotations

import secrets
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypeVar

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException as AnyHTTPException

from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.web.guard import Guard, RateLimit

Holder = TypeVar("Holder")

REQUESTS_AT_ONCE, REQUESTS_PER_SECOND = 200, 20
WRONG_LINKS_AT_ONCE, WRONG_LINKS_PER_SECOND = 30, 1
_MEDIA = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}


def token_of(request: Request) -> str:
    """Links carry their token after a #, which only the page's script sees and sends on."""
    return request.headers.get("authorization", "").removeprefix("Bearer ")


def is_token(given: str, token: str) -> bool:
    """In a time that tells nothing of the token."""
    return secrets.compare_digest(given.encode(errors="replace"), token.encode())


def admitted(request: Request, holder: Holder | None) -> Holder:
    """The holder of the request's token, if it has one and has not asked too much."""
    state, address = request.app.state, request.client and request.client.host
    limit, sender = (state.by_link, token_of(request)) if holder else (state.by_address, address)
    if not limit.allows(sender):
        raise HTTPException(429, "too many requests; wait a moment", {"Retry-After": "2"})
    if holder is None:
        raise HTTPException(401, "this link is not valid, or has been revoked")
    return holder


async def body_of(request: Request) -> bytes:
    """For a route that takes a file."""
    return await request.body()


def files_in(folder: Path, pages: Mapping[str, str]) -> dict[str, tuple[str, bytes]]:
    """Its scripts and styles and the common ones; and each of its `pages` under an address."""
    paths = [*(Path(__file__).parent / "static").iterdir(), *folder.iterdir()]
    named = {path.name: path for path in paths if path.suffix in (".js", ".css")}
    named |= {address: folder / name for address, name in pages.items()}
    return {name: (_MEDIA[path.suffix], path.read_bytes()) for name, path in named.items()}


def _refusal(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, AnyHTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        return JSONResponse({"error": f"{fault['loc'][-1]!a}: {fault['msg']}"}, 400)
    return JSONResponse({"error": str(error).encode(errors="replace").decode()}, 400)


def application(
    routers: Collection[APIRouter],
    files: Mapping[str, tuple[str, bytes]],
    host_names: Collection[str],
    uploads: Mapping[str, int],
) -> FastAPI:
    """`files` are by address, each with its type. See `Guard` for the rest."""
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    app.state.by_link = RateLimit(REQUESTS_AT_ONCE, REQUESTS_PER_SECOND)
    app.state.by_address = RateLimit(WRONG_LINKS_AT_ONCE, WRONG_LINKS_PER_SECOND)
    app.add_middleware(Guard, host_names=host_names, uploads=uploads)
    for router in routers:
        app.include_router(router)
    for kind in (AnyHTTPException, RequestValidationError, InputError, TooLargeError, UnicodeError):
        app.add_exception_handler(kind, _refusal)

    @app.get("/{name:path}")
    def static(name: str) -> Response:
        if name not in files:
            raise HTTPException(404, "there is no such page")
        return Response(files[name][1], media_type=files[name][0])

    return app
