"""The inside of a worker's process: it takes tasks from a pipe, one at a time, and sends back answers.

This module and its imports must stay free of NumPy, so that a task can still limit NumPy's threads.
"""

import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn


@dataclass(frozen=True)
class Setup:
    """How a worker's process begins and ends."""

    #: A function, as "module:name", that is called at once, so that the first task finds its imports done.
    warm_up: str = ""
    #: A private folder for its temporary files. It removes the folder if its parent is killed.
    folder: Path | None = None
    #: Whether it leads a process group, so that the processes that it starts end with it. Windows has none.
    leads_a_group: bool = False
    #: How long a task may take to clean up when the worker is stopped. After that the process is killed.
    grace_seconds: float = 3
    #: If the parent is killed, whether it finishes the task in hand. Otherwise it ends at once.
    finishes_its_task: bool = False


@dataclass(frozen=True)
class Headway:
    """A message from a task that is under way: how many items are done, and how many there are."""

    done: int
    total: int


@dataclass(frozen=True)
class Answer:
    """The last message about a task: what it returned, or else what it raised."""

    result: Any = None
    error: Exception | None = None


#: The pipe to the parent. It is None in any process that is not a worker.
_to_parent: Connection | None = None


def report_progress(done: int, total: int) -> None:
    """A task calls this to tell the caller of `Worker.run` how far it is. Its time limit starts again."""
    if _to_parent is not None:
        _to_parent.send(Headway(done, total))


def serve(pipe: Connection, setup: Setup) -> None:
    """Answer each task, until the parent stops this process or is gone."""
    global _to_parent
    _to_parent = pipe
    _settle_in(setup)
    if not setup.finishes_its_task:
        threading.Thread(target=_end_with_parent, args=[setup], daemon=True).start()
    if setup.warm_up:
        resolve_name(setup.warm_up)()
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))
    _end_with_parent(setup)


def _settle_in(setup: Setup) -> None:
    if setup.leads_a_group and sys.platform != "win32":
        os.setsid()
    # Ctrl+C reaches every process of a terminal. It is for the parent to decide what ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Leaving by an exception lets a task close its files, and end the programs that it started.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    # A task may be a batch, which uses workers of its own unless it finds itself in a daemon.
    multiprocessing.current_process().daemon = False
    if setup.folder:
        tempfile.tempdir = str(setup.folder)
        os.environ["TMPDIR"] = str(setup.folder)


def _answer(pickled_task: bytes) -> bytes:
    """A task that cannot be unpickled, or whose result cannot be pickled, fails as any other does."""
    try:
        task = pickle.loads(pickled_task)
        return pickle.dumps(Answer(task()))
    except Exception as error:
        # A traceback does not survive pickling, but a note does.
        error.add_note(traceback.format_exc())
        return _failure(error)


def _failure(error: Exception) -> bytes:
    try:
        return pickle.dumps(Answer(error=error))
    except Exception as pickling_error:
        return pickle.dumps(Answer(error=pickling_error))


def _end_with_parent(setup: Setup) -> NoReturn:
    """Wait until the parent is gone. It was killed, or it would have stopped this process first."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    if setup.folder:
        shutil.rmtree(setup.folder, ignore_errors=True)
    if setup.leads_a_group and sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
