"""A process that runs one task after another. It can be stopped at any point without harm to the server."""

import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path
from pkgutil import resolve_name

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import SPELL_FLAGS
from sheetgen.web.order import Order
from sheetgen.web.questions import problem
from sheetgen.web.store import StoredFile

#: Called with how many items are done, and how many there are.
Tick = Callable[[int, int], None]


@dataclass(frozen=True)
class TaskOutcome:
    #: Both are HTML. Without a result, the page keeps the last one in view.
    result: str | None = None
    problem: str = ""
    files: dict[str, StoredFile] = field(default_factory=dict)


class TaskWorker:
    """The server's end."""

    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, folder))
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        """Ask, so that a batch can close its own processes; then end it with all that it started."""
        self.process.terminate()
        self.process.join(3)
        if sys.platform != "win32" and self.process.pid:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _work(pipe: Connection, folder: Path) -> None:
    if sys.platform != "win32":
        os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=_outlive_briefly, args=[folder], daemon=True).start()
    tempfile.tempdir = os.environ["TMPDIR"] = str(folder)
    # Each result shows its command, so messages name options as the command does.
    SPELL_FLAGS.set(True)
    resolve_name("sheetgen.web.tasks.build:warm_up")()
    with suppress(EOFError, OSError):
        while True:
            task, order, home = pipe.recv()
            pipe.send(perform(task, order, home, lambda *progress: pipe.send(progress)))


def _outlive_briefly(folder: Path) -> None:
    """A server that is killed cannot remove the uploads itself."""
    if parent := multiprocessing.parent_process():
        parent.join()
        shutil.rmtree(folder, ignore_errors=True)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)


def perform(task: str, order: Order, home: Path, tick: Tick) -> TaskOutcome:
    """Run a task beside its uploads, so that messages and commands name them as the user does."""
    try:
        home.mkdir()
        for name, source in order.uploads.items():
            try:
                (home / name).hardlink_to(source)
            except OSError:
                shutil.copyfile(source, home / name)
        with chdir(home):
            outcome: TaskOutcome = resolve_name(task)(order, tick)
        return replace(outcome, files=order.made)
    except SheetgenError as error:
        return TaskOutcome(problem=problem(error, order))
    except Exception as error:
        traceback.print_exc()
        said = f"sheetgen failed on this ({type(error).__name__}: {error}). Your file is unchanged."
        return TaskOutcome(problem=problem(SheetgenError(said), order))
