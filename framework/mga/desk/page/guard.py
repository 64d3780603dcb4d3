"""What stands before the whole server, its socket included.

Any page in the user's browser can send requests to this machine, and so can its other users. The
secret keeps them out. It is a part of every path and not a cookie, since a cookie would also be
sent to servers on other ports.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 25_000_000
_ENVELOPE_BYTES = 10_000  # around an uploaded file
_HEADERS = {
    # Vue compiles its templates in the browser, which needs the two unsafe sources.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self.app, self._secret = app, secret
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan" or not (refusal := self._refusal(scope)):
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(*refusal)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[str, int] | None:
        headers, given = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        host, length = headers.get("host", "").lower(), headers.get("content-length", "0")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This server answers only its own page.", 403
        if not secrets.compare_digest(given.encode(errors="replace"), self._secret.encode()):
            return "Open the whole address that mga serve printed.", 403
        if "transfer-encoding" in headers or not length.isdecimal():
            return "A request must state its length.", 411
        if int(length) > MOST_UPLOAD_BYTES + _ENVELOPE_BYTES:
            return f"A file may have up to {MOST_UPLOAD_BYTES / 1e6:g} MB.", 413
        return None
