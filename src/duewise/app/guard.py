"""What every request must pass, before any of its body is read."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_UPLOAD = 50_000_000
TOO_LARGE = f"the upload is larger than the limit of {MAX_UPLOAD // 10**6} MB. The command line takes larger files"
NO_SOURCES = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = {
    "Content-Security-Policy": f"{NO_SOURCES}; sandbox",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Lets in only the holder of the token, on this machine's own address, from no other site's page."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        names = ("127.0.0.1", "localhost")
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return 403, "this app answers only at its own address"
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "this app answers only its own page"
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":  # Only the page itself is opened by its address alone.
            given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0] * (scope["path"] == "/")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return 401, "the token is missing or old. Open the address that duewise app printed when it started"
        length = headers.get("content-length", "0")
        return (413, TOO_LARGE) if not length.isdecimal() or int(length) > MAX_UPLOAD else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Refuse a request, or pass it on."""
        size = 0

        async def counting() -> Message:
            nonlocal size
            message = await receive()
            if (size := size + len(message.get("body", b""))) > MAX_UPLOAD:
                raise HTTPException(413, TOO_LARGE)
            return message

        async def sealing(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if refusal := self._refusal(scope):
            challenge = {"WWW-Authenticate": "Bearer"} if refusal[0] == 401 else {}
            await JSONResponse({"detail": refusal[1]}, refusal[0], challenge)(scope, receive, sealing)
        else:
            await self._app(scope, counting, sealing)
