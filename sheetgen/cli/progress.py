"""Progress on standard error: a bar on a terminal, and a plain line now and then anywhere else.

It gives the callback that the API's long-running functions take as `progress`.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

#: Called with how many items are done, and how many there are.
Update = Callable[[int, int], None]
#: The least time between two plain lines, in seconds. Quick work prints none.
_PAUSE = 2.0


@contextmanager
def progress(label: str) -> Iterator[Update]:
    """Use as `with progress("Building") as update: ... update(done, total)`."""
    if sys.stderr.isatty():
        with _bar(label) as update:
            yield update
    else:
        yield _Lines(label).update


@contextmanager
def _bar(label: str) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Lines:
    """Progress as plain lines: at most one for each tenth of the work, so that a log stays short."""

    def __init__(self, label: str) -> None:
        self._label = label
        #: How far the work was at the last line, and when that was.
        self._tenths = 0
        self._time = time.monotonic()

    def update(self, done: int, total: int) -> None:
        if done == total and not self._tenths:
            # Work that printed no line on its way needs none at its end.
            return
        tenths = 10 * done // max(total, 1)
        now = time.monotonic()
        if tenths > self._tenths and now - self._time >= _PAUSE:
            self._tenths = tenths
            self._time = now
            click.echo(f"{self._label}: {done:,} of {total:,}", err=True)
