"""Runs the page on this computer until it is quit. It takes a port, and announces the page's address.

It owns all that must go when the page ends: the socket, the private folder and the workers.
"""

import logging
import os
import secrets
import signal
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import click
from waitress.server import BaseWSGIServer, create_server

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy
from sheetgen.reading.source import MAX_BYTES
from sheetgen.web.app import Site, create_app
from sheetgen.web.guards import HOST, wary_channel
from sheetgen.web.jobs import Jobs
from sheetgen.web.store import Store

#: A request may wait for its job, so there are more threads than jobs that can run at once.
_THREADS = 16
#: The signals that end the server as Quit does. Windows has no SIGHUP.
_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def serve(
    commands: Mapping[str, click.Command],
    port: int,
    announce: Callable[[str], None],
    idle_seconds: float = float("inf"),
) -> None:
    """Serve until Quit, a signal, or `idle_seconds` with no page open. `announce` gets the address."""
    with _listener(port) as listener, _private_folder() as folder, closing(Jobs(Store(folder))) as jobs:
        site = Site(secrets.token_urlsafe(24), listener.getsockname()[1], commands, jobs)
        server = _web_server(site, listener)
        for ending in _ENDINGS:
            signal.signal(ending, lambda *_: site.quit.set())
        threading.Thread(target=server.run, daemon=True).start()
        # Opening a browser may not return until the browser is closed.
        threading.Thread(target=announce, args=[site.address], daemon=True).start()
        while not site.quit.is_set() and time.monotonic() - site.last_seen < idle_seconds:
            time.sleep(0.2)
        time.sleep(0.1)  # The answer to Quit is still on its way.


def _web_server(site: Site, listener: socket.socket) -> BaseWSGIServer:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Waitress refuses a body of this size or more by its declared length, without reading it.
    too_large = MAX_BYTES + 1
    server = create_server(
        create_app(site), sockets=[listener.dup()], threads=_THREADS, max_request_body_size=too_large
    )
    assert isinstance(server, BaseWSGIServer)
    server.channel_class = wary_channel(site.token)
    return server


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        any_free = Remedy.of(port=0)
        message = f"Port {port} cannot be used ({reason}). Let sheetgen find one with {any_free}."
        raise SheetgenError(message, option="port", choices=[0], remedies=[any_free]) from None


@contextmanager
def _private_folder() -> Iterator[Path]:
    """A temporary folder that only its owner can open. Libraries' temporary files go there too."""
    with tempfile.TemporaryDirectory(prefix="sheetgen-page-", ignore_cleanup_errors=True) as name:
        before = tempfile.tempdir
        tempfile.tempdir = name
        try:
            yield Path(name)
        finally:
            tempfile.tempdir = before
