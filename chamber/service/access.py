"""Who may call the daemon. Every request passes here before any route sees it."""

import hashlib
import hmac
import re
from collections.abc import Iterable

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chamber.service.address import API, SIGN_IN
from chamber.service.problem import Problem

LARGEST_REQUEST_BYTES = 2 * 2**20
LARGEST_UPLOAD_BYTES = 64 * 2**20
UPLOADS = "/uploads/"
"""A route with this in its path takes the content of a pattern file, and so may be sent more."""

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^\s:/@\[\]]+))(?::\d{1,5})?")
_COOKIE_LIFE_S = 30 * 86400
_SAFE_HEADERS = {
    b"content-security-policy": (
        # Plotly writes styles, makes images of its plots and builds its WebGL code at run time.
        b"default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
        b"img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"cache-control": b"no-store",
}
# Not a redirect: a browser withholds a strict cookie all along a chain begun on another site.
_SIGNED_IN = '<!doctype html><meta http-equiv="refresh" content="0; url=/"><title>Chamber</title>'


class Access:
    def __init__(self, app: ASGIApp, token: str, hosts: Iterable[str] = ()) -> None:
        self._app = app
        self._token = token
        self._hosts = {host.lower().strip("[]") for host in (*_LOOPBACK, *hosts)}
        # Cookies ignore ports, so each workspace has a name of its own. The value is not the
        # token, since every other server on this computer is sent it.
        self._cookie_name = f"chamber-{self._derive('name')[:12]}"
        self._cookie_value = self._derive("session")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, send = Request(scope, receive), _with_safe_headers(send)
        answer = self._app
        try:
            self._check_host(request)
            if scope["path"] == SIGN_IN:
                answer = self._sign_in(request)
            else:
                self._check_site(request)
                if scope["path"] != f"{API}/health":
                    self._check_token(request)
                receive = _replay(await _bounded_body(request), receive)
        except HTTPException as refusal:
            answer = _refuse(request, refusal)
        except ClientDisconnect:
            return
        await answer(scope, receive, send)

    def _check_host(self, request: Request) -> None:
        """Stops a site that points its own name at this computer."""
        match = _HOST.fullmatch(request.headers.get("host", "").lower())
        if not match or (match[1] or match[2]) not in self._hosts:
            raise HTTPException(
                403, "The daemon does not go by that name. Add it to hosts in [daemon]."
            )

    def _check_site(self, request: Request) -> None:
        """Stops every other page in the operator's browser, those on other ports included."""
        headers = request.headers
        own = (None, *(f"{scheme}://{headers['host'].lower()}" for scheme in ("http", "https")))
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        link_to_page = request.method == "GET" and request.scope["path"] == "/"
        if headers.get("origin") not in own or (from_elsewhere and not link_to_page):
            raise HTTPException(403, "Requests from other sites are refused.")

    def _check_token(self, request: Request) -> None:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _same(bearer.strip(), self._token):
            return
        if not _same(request.cookies.get(self._cookie_name, ""), self._cookie_value):
            raise HTTPException(
                401,
                "Not signed in. Open the link that `chamber serve` or `chamber status --link` "
                "prints, or send the workspace's token as `Authorization: Bearer TOKEN`.",
                {"www-authenticate": "Bearer"},
            )
        if request.method not in ("GET", "HEAD") and "origin" not in request.headers:
            raise HTTPException(403, "A request signed by the cookie must give its Origin.")

    def _sign_in(self, request: Request) -> Response:
        if not _same(request.query_params.get("token", ""), self._token):
            raise HTTPException(401, "This link is not valid. `chamber status --link` prints one.")
        response = HTMLResponse(_SIGNED_IN, headers={"referrer-policy": "no-referrer"})
        response.set_cookie(
            self._cookie_name, self._cookie_value, _COOKIE_LIFE_S, httponly=True, samesite="strict"
        )
        return response

    def _derive(self, purpose: str) -> str:
        return hmac.new(self._token.encode(), purpose.encode(), hashlib.sha256).hexdigest()


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())


async def _bounded_body(request: Request) -> bytes:
    limit = LARGEST_UPLOAD_BYTES if UPLOADS in request.scope["path"] else LARGEST_REQUEST_BYTES
    too_large = HTTPException(413, f"The request is larger than {limit // 2**20} MiB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large
    return bytes(body)


def _replay(body: bytes, receive: Receive) -> Receive:
    unread = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


def _with_safe_headers(send: Send) -> Send:
    async def send_safely(message: Message) -> None:
        if message["type"] == "http.response.start":
            own = dict(message.get("headers", []))
            missing = [item for item in _SAFE_HEADERS.items() if item[0] not in own]
            message["headers"] = [*message.get("headers", []), *missing]
        await send(message)

    return send_safely


def _refuse(request: Request, refusal: HTTPException) -> Response:
    if not request.scope["path"].startswith(API):
        return PlainTextResponse(refusal.detail, refusal.status_code, refusal.headers)
    problem = Problem.for_status(refusal.status_code, refusal.detail)
    return JSONResponse(problem.model_dump(), refusal.status_code, refusal.headers)
