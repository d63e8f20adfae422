"""Give each request an id, a line in the log and a place in the metrics. No payload goes into any of them."""

import logging
import secrets
import time
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.errors import error_response
from app.http.metrics import Metrics

POLLED = ("/health", "/metrics")

log = logging.getLogger("app.requests")


class Observing:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        scope["request_id"] = request_id = secrets.token_hex(6)
        began, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception:
            log.exception("request=%s failed", request_id)
            if not status:
                message = f"a fault of the server; its log has the cause under request={request_id}"
                await error_response(500, message, "server_error")(scope, receive, send_with_id)
        seconds = time.perf_counter() - began
        self._metrics.count_request(getattr(scope.get("route"), "path", "other"), status, seconds)
        level = logging.DEBUG if scope["route_path"] in POLLED else logging.INFO
        path = quote(scope["path"][:200], errors="replace")
        log.log(
            level, "request=%s %s %s %d %.1f ms", request_id, scope["method"], path, status, 1e3 * seconds
        )
