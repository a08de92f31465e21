"""What every request has to pass, whoever sends it."""

from __future__ import annotations

import ipaddress
import threading
import time
from collections.abc import Collection, Hashable, Mapping
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 64 * 2**10

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class RateLimit:
    """For each sender, a `burst` of requests at once and `per_second` after that."""

    def __init__(self, burst: int, per_second: float) -> None:
        self.burst, self.per_second = burst, per_second
        self._full_at: dict[Hashable, float] = {}
        self._lock = threading.Lock()

    def allows(self, sender: Hashable) -> bool:
        """Count one request, unless it is one too many."""
        now = time.monotonic()
        with self._lock:
            if len(self._full_at) > 10_000:
                self._full_at = {
                    hashable: when for hashable, when in self._full_at.items() if when > now
                }
            full_at = max(self._full_at.get(sender, now), now) + 1 / self.per_second
            if full_at - now > self.burst / self.per_second + 1e-6:
                return False
            self._full_at[sender] = full_at
            return True


class Guard:
    """Refuses other hosts, other origins and large bodies, and marks every response.

    An unknown host name is refused because a page elsewhere could point its name at this server.
    `uploads` gives, by the last word of its path, the most bytes of each route that takes a file.
    """

    def __init__(
        self, app: ASGIApp, host_names: Collection[str], uploads: Mapping[str, int]
    ) -> None:
        self.uploads = uploads
        self.app, self.host_names = app, {"localhost", *(name.lower() for name in host_names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        if scope["type"] != "http":
            return
        refusal = self._refusal(scope["path"], Headers(scope=scope))
        app = self.app if refusal is None else JSONResponse({"error": refusal[1]}, refusal[0])
        await app(scope, receive, marked)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        if not self._is_own(host):
            return 403, "this server does not go by that name; start it with --url"
        is_own_origin = headers.get("origin", f"//{host}").lower().partition("//")[2] == host
        is_from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if not is_own_origin or (is_from_elsewhere and path.startswith("/api/")):
            return 403, "requests from other origins are refused"
        if "transfer-encoding" in headers:
            return 411, "a request has to state its length"
        most = self.uploads.get(path.rpartition("/")[2], MOST_BYTES)
        if int(headers.get("content-length", "0")) > most:
            return 413, f"a request takes at most {most // 2**10:,} KiB"
        return None

    def _is_own(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self.host_names or bool(ipaddress.ip_address(name))
        except ValueError:
            return False
