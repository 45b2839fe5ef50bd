"""`Worker`: one process that runs one task after another, with a time limit, cancelling and progress.

It takes a task, and gives its result or raises its exception. If the process has to be stopped, or dies, it
raises `WorkerStopped`. The executors of the standard library cannot stop one task, and break as a whole when
one process dies; a student's formula or a huge file can call for the first and cause the second.
"""

import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from enum import Enum
from functools import partial
from multiprocessing.connection import wait
from typing import TypeVar, cast

from sheetgen.core.remedies import SPELL_FLAGS
from sheetgen.workers import child
from sheetgen.workers.child import Answer, Headway, Setup
from sheetgen.workers.process import start_process

T = TypeVar("T")

#: Called with how many items are done, and how many there are.
Progress = Callable[[int, int], None]

#: How often a wait looks whether it is cancelled or late, in seconds. It is too short for a user to notice.
_GLANCE = 0.05


class Stopped(Enum):
    """Why a task gave neither a result nor an exception."""

    LATE = "late"
    CRASHED = "crashed"
    CANCELLED = "cancelled"
    #: A pool could not get a worker ready for it.
    NOT_STARTED = "not started"


class WorkerStopped(Exception):
    """A worker's process ended before it answered. Each caller words the `reason` for its own users."""

    def __init__(self, reason: Stopped) -> None:
        super().__init__(reason)
        self.reason = reason


class Worker:
    """The parent's end of a process, which starts at once. One thread at a time may use it."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._pipe, theirs = multiprocessing.Pipe()
        with theirs:
            self._process = start_process(child.serve, theirs, setup)

    @property
    def is_alive(self) -> bool:
        return not self._pipe.closed and self._process.is_alive()

    def run(
        self,
        task: Callable[[], T],
        *,
        seconds: float = math.inf,
        progress: Progress | None = None,
        cancelled: threading.Event | None = None,
    ) -> T:
        """What the task returns. After `WorkerStopped`, the worker is of no more use.

        The task is stopped when it has gone `seconds` without ending or calling `child.report_progress`, or
        when another thread sets `cancelled`.
        """
        request = pickle.dumps(spelled_as_here(task))
        try:
            self._send(request)
            while isinstance(message := self._receive(seconds, cancelled), Headway):
                if progress:
                    progress(message.done, message.total)
        except BaseException:
            # The task may still be under way, and its answer would be taken for that of the next.
            self.stop()
            raise
        if message.error is not None:
            raise message.error
        return cast(T, message.result)

    def stop(self) -> None:
        """End the process, and wait until it is gone. A second call does nothing."""
        Worker.stop_all([self])

    @staticmethod
    def stop_all(workers: Sequence["Worker"]) -> None:
        """All are asked before any is waited for, so that they clean up side by side."""
        running = [worker for worker in workers if not worker._pipe.closed]
        for worker in running:
            worker._process.terminate()
        for worker in running:
            worker._kill_after_grace()

    def _kill_after_grace(self) -> None:
        self._process.join(self._setup.grace_seconds)
        if self._setup.leads_a_group and sys.platform != "win32" and self._process.pid:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _send(self, request: bytes) -> None:
        try:
            self._pipe.send_bytes(request)
        except OSError:
            raise WorkerStopped(Stopped.CRASHED) from None

    def _receive(self, seconds: float, cancelled: threading.Event | None) -> Headway | Answer:
        deadline = time.monotonic() + seconds
        while True:
            if cancelled and cancelled.is_set():
                raise WorkerStopped(Stopped.CANCELLED)
            if time.monotonic() >= deadline:
                raise WorkerStopped(Stopped.LATE)
            # The process is watched too: on Windows, one that dies while it starts leaves the pipe open.
            if wait([self._pipe, self._process.sentinel], _GLANCE):
                return self._read()

    def _read(self) -> Headway | Answer:
        with suppress(EOFError, OSError):
            if self._pipe.poll():
                return cast(Headway | Answer, self._pipe.recv())
        raise WorkerStopped(Stopped.CRASHED)


def spelled_as_here(task: Callable[[], T]) -> Callable[[], T]:
    """The same task, whose errors spell options as this thread's do, wherever it runs."""
    return partial(_run_spelled, SPELL_FLAGS.get(), task)


def _run_spelled(as_flags: bool, task: Callable[[], T]) -> T:
    context = copy_context()
    context.run(SPELL_FLAGS.set, as_flags)
    return context.run(task)
