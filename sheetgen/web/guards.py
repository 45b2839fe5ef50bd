"""Who may use the server, and what a browser may do with its answers."""

from secrets import compare_digest

from flask import Request

from sheetgen.reading.source import MAX_BYTES

HOST = "127.0.0.1"
MAX_UPLOAD = MAX_BYTES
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
    if not compare_digest(request.path[1:].partition("/")[0].encode(errors="replace"), token.encode()):
        return "Use the whole address that sheetgen printed when it started, or start it again."
    return None
