"""Starts a worker's process, given the function that it is to run.

It uses multiprocessing's "spawn", which works alike on every system, is safe in a program that has threads,
and works in a frozen application that calls `multiprocessing.freeze_support()`. Some of spawn's habits do
not suit a library, and it has no settings for them, so they are set aside for the moment of the start.
"""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker, spawn, util
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

_NAME = "sheetgen-worker"
#: What is set aside belongs to the whole program, so two threads must not do it at once.
_STARTING = threading.Lock()


def start_process(target: Callable[..., None], *arguments: object) -> BaseProcess:
    """It is a daemon, so that Python ends it on leaving, and does not wait for it."""
    context = multiprocessing.get_context("spawn")
    process = context.Process(target=target, args=arguments, name=_NAME, daemon=True)
    with (
        _STARTING,
        _without_the_callers_script(),
        _without_the_current_folder(),
        _even_from_a_daemon(),
        _deaf_to_ctrl_c(),
    ):
        process.start()
    return process


@contextmanager
def _without_the_callers_script() -> Iterator[None]:
    """Spawn would run the caller's script again in the new process, and no task needs that script.

    A script without `if __name__ == "__main__"` would do its work twice, and one that came from standard
    input could not be found.
    """
    usual = spawn.get_preparation_data

    def inheritance(name: str) -> dict[str, Any]:
        if name != _NAME:
            return usual(name)  # Another thread is starting a process of its own.
        return {"name": name, "sys_path": _import_path(), "sys_argv": sys.argv}

    with _replaced(spawn, "get_preparation_data", inheritance):
        yield


def _import_path() -> list[str]:
    """The caller's `sys.path` without the entry "", which stands for the current folder.

    If sheetgen's own folder is on no other entry, as in a clone that is not installed, it takes that place.
    """
    home = str(Path(__file__).parents[2])
    if home in sys.path:
        return [entry for entry in sys.path if entry]
    return [entry or home for entry in sys.path]


@contextmanager
def _without_the_current_folder() -> Iterator[None]:
    """Start Python with -P, because the current folder may be full of students' files.

    Otherwise a `signal.py` there would be imported before the new process is given its path. The variable
    PYTHONSAFEPATH would not do, since a caller that runs with -E hands that flag on.
    """
    if getattr(sys, "frozen", False):
        yield  # A frozen application takes no flags, and imports only what it was built with.
        return
    flags = util._args_from_interpreter_flags()  # type: ignore[attr-defined]
    with _replaced(util, "_args_from_interpreter_flags", lambda: [*flags, "-P"]):
        yield


@contextmanager
def _even_from_a_daemon() -> Iterator[None]:
    """A daemon, such as a worker of Dask, may start no process, lest that be left behind.

    A worker is not left behind, because it notices when its parent has gone.
    """
    caller = multiprocessing.current_process()
    with _replaced(caller, "daemon", False):
        yield


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A new process inherits the signals that are held back, so Ctrl+C cannot break into its imports.

    Otherwise it would print a traceback, if Ctrl+C came before it had the time to ignore it.
    """
    if sys.platform == "win32":
        yield
        return
    # Spawn starts this helper process when it is first used, and doing so lets Ctrl+C through again.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _replaced(owner: object, attribute: str, value: object) -> Iterator[None]:
    before = getattr(owner, attribute)
    setattr(owner, attribute, value)
    try:
        yield
    finally:
        setattr(owner, attribute, before)
