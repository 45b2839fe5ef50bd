"""Decides who may use the server, and what a browser may do with its answers.

Any program or web site on this computer can reach a local port. So a request must have the secret token,
the server's own host name, and no other site as its origin.
"""

from secrets import compare_digest

from flask import Request
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

HOST = "127.0.0.1"
_NO_TOKEN = "Use the whole address that sheetgen printed when it started, or start it again."
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def refusal(request: Request, token: str, port: int) -> str | None:
    """Why a request is refused, if it is.

    The token is the first part of every path. A cookie would also go to other programs on this computer.
    """
    host = request.headers.get("Host", "")
    # Browsers leave out the default port.
    if (host if ":" in host else f"{host}:80") not in (f"{HOST}:{port}", f"localhost:{port}"):
        return f"This page answers only at {HOST}."
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        return "This page takes no requests from other sites."
    return None if _has_token(request.path, token) else _NO_TOKEN


def _has_token(path: str, token: str) -> bool:
    return compare_digest(path[1:].partition("/")[0].encode(errors="replace"), token.encode())


def wary_channel(token: str) -> type[HTTPChannel]:
    """Waitress takes in a whole body before the routes see the request. This looks at the token first."""

    class Forbidden(Error):
        """The answer to an upload without the token."""

        code = 403
        reason = "Forbidden"

    class Parser(HTTPRequestParser):
        """Reads a request, and stops before its body if the token is missing."""

        path: str

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is not None and not _has_token(self.path, token):
                self.error = Forbidden(_NO_TOKEN)
                self.completed = True
                self.expect_continue = False

    class Channel(HTTPChannel):
        """A connection that uses that parser."""

        parser_class = Parser

    return Channel
