"""Serve under a proxy's prefix, whether or not the proxy strips it, and keep every redirect on the proxy."""

from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class RootPath:
    """Routes write `Location` without the prefix, and `scope["route_path"]` is the path without it."""

    def __init__(self, app: ASGIApp, prefix: str, own_paths: Collection[str]) -> None:
        self._app, self._prefix = app, prefix
        # Under /decode, say, a path that begins so is a route: such a prefix must be stripped by the proxy.
        self._may_arrive = bool(prefix) and prefix not in own_paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        path = scope["path"]
        if self._may_arrive and f"{path}/".startswith(f"{self._prefix}/"):
            path = path.removeprefix(self._prefix)
        scope.update(root_path=self._prefix, path=self._prefix + path, route_path=path)

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (name, self._public(value) if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        # The page's links are relative, so its address must end in a slash.
        await (self._app if path else RedirectResponse("/"))(scope, receive, send_with_prefix)

    def _public(self, location: bytes) -> bytes:
        """Starlette's redirect from a trailing slash has the prefix, but our scheme and not the proxy's."""
        if location.startswith(b"/"):
            return self._prefix.encode() + location
        return urlsplit(location)._replace(scheme=b"", netloc=b"").geturl()
