"""Running tasks here, in processes of our own or on a user's executor, a few at a time."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import TypeVar

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import SPELL_FLAGS, spell

T = TypeVar("T")

#: Tasks that a user's executor holds at once, unless `jobs` says otherwise.
_ON_A_CLUSTER = 256
#: Windows can wait on no more processes.
_MOST_ON_WINDOWS = 61
_STOPPED = "A worker was stopped, perhaps for want of memory. Run this again to finish, with fewer"


@dataclass(frozen=True)
class Workers:
    #: None runs each task in this thread.
    executor: Executor | None = None
    #: How many tasks may be under way, which bounds the memory that their results take.
    at_once: int = 1

    def run(self, tasks: Iterable[tuple[str, Callable[[], T]]]) -> Iterator[tuple[str, T | BaseException]]:
        """Each task's name with its result or its exception, as they finish."""
        if self.executor is None:
            yield from ((name, _attempt(task)) for name, task in tasks)
            return
        running: dict[Future[T], str] = {}
        try:
            for name, task in tasks:
                running[_submit(self.executor, task)] = name
                if len(running) >= self.at_once:
                    yield from _finished(running)
            while running:
                yield from _finished(running)
        finally:
            for future in running:
                future.cancel()


@contextmanager
def workers(jobs: int | None, executor: Executor | None) -> Iterator[Workers]:
    """The user's executor, which stays open, or else `jobs` processes."""
    if executor is not None:
        yield Workers(executor, jobs or _ON_A_CLUSTER)
    # A daemon, such as a worker of someone else's pool, may not start processes.
    elif not jobs or jobs == 1 or multiprocessing.current_process().daemon:
        yield Workers()
    else:
        count = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        pool = ProcessPoolExecutor(count, _Context(), _serve_the_parent)
        try:
            yield Workers(pool, 3 * count)
        finally:
            pool.shutdown(cancel_futures=True)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _attempt(task: Callable[[], T]) -> T | BaseException:
    try:
        return task()
    except Exception as error:
        return error


def _spelling(flags: bool, task: Callable[[], T]) -> T:
    """Run a task in a worker, whose errors spell options as the caller's do."""
    context = copy_context()
    context.run(SPELL_FLAGS.set, flags)
    return context.run(task)


def _submit(executor: Executor, task: Callable[[], T]) -> "Future[T]":
    try:
        return executor.submit(partial(_spelling, SPELL_FLAGS.get(), task))
    except BrokenExecutor as error:
        # What is finished still gets its index.
        future: Future[T] = Future()
        future.set_exception(error)
        return future
    except RuntimeError as error:
        said = f"The executor takes no work ({error}). Give one that is still open."
        raise SheetgenError(said, option="executor") from None


def _finished(running: "dict[Future[T], str]") -> Iterator[tuple[str, T | BaseException]]:
    done, _ = wait(running, return_when=FIRST_COMPLETED)
    for future in done:
        name = running.pop(future)
        if future.cancelled() or isinstance(error := future.exception(), BrokenExecutor):
            yield name, SheetgenError(f"{_STOPPED} {spell('jobs')}.", option="jobs", choices=[1])
        else:
            yield name, future.result() if error is None else error


class _Process(SpawnProcess):
    def start(self) -> None:
        """Spawning runs the user's script again, unless it is out of sight. No task needs it."""
        script = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _Context(SpawnContext):
    """Spawn works alike on every system, and is safe in a program that has threads."""

    Process = _Process


def _serve_the_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
