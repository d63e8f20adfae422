"""Who may ask: the API key, and the tests that keep another origin's page from using a local server."""

import hmac
import ipaddress
import socket
from functools import lru_cache

from fastapi import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.errors import error_response
from app.settings import Settings

PUBLIC_PATHS = ("/", "/health", "/docs", "/openapi.json")
PUBLIC_FOLDERS = ("/static/", "/static-offline-docs/")


class Guards:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._key = settings.api_key and settings.api_key.get_secret_value().encode()
        names = ["localhost", socket.gethostname(), settings.host, *settings.allowed_hosts.split(",")]
        self._names = frozenset(name.strip().lower() for name in names)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers: dict[bytes, bytes] = dict(scope["headers"])
        is_public = scope["route_path"] in PUBLIC_PATHS or scope["route_path"].startswith(PUBLIC_FOLDERS)
        if not is_public and _is_from_another_origin(headers, scope["method"]):
            return error_response(
                403, "a page from another origin may not use this server", "forbidden", ("header", "origin")
            )
        if not self._key:
            if _is_our_name(headers.get(b"host", b"localhost"), self._names):
                return None
            message = "this server does not go by that name; add it to --allowed-hosts, or set an API key"
            return error_response(403, message, "forbidden", ("header", "host"))
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        given = headers.get(b"x-api-key", token.strip() if scheme.lower() == b"bearer" else b"")
        if is_public or hmac.compare_digest(given, self._key):
            return None
        message = 'this server needs its API key, as "Authorization: Bearer KEY" or "X-API-Key: KEY"'
        return error_response(
            401, message, "unauthorized", ("header", "authorization"), {"WWW-Authenticate": "Bearer"}
        )


def _is_from_another_origin(headers: dict[bytes, bytes], method: str) -> bool:
    site = headers.get(b"sec-fetch-site")
    if site == b"same-origin":  # The browser's own word, which holds behind a proxy too.
        return False
    if site in (b"cross-site", b"same-site"):
        return method != "GET" or headers.get(b"sec-fetch-dest") != b"document"
    return b"origin" in headers and headers[b"origin"].partition(b"://")[2] != headers.get(b"host")


@lru_cache(maxsize=64)
def _is_our_name(host: bytes, names: frozenset[str]) -> bool:
    """A stranger's name that resolves to this server would make their page count as our origin."""
    text = host.decode("latin-1").lower()
    name = text[1:].partition("]")[0] if text.startswith("[") else text.partition(":")[0]
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name in names or "*" in names or name.endswith(".localhost")
    return True
