"""`WorkerPool`: several workers behind the `Executor` interface of the standard library.

It takes tasks and gives futures. A task that runs late or kills its worker fails alone, with `WorkerStopped`,
and a new worker takes the next.
"""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from typing import ParamSpec, TypeVar

from sheetgen.workers.child import Setup
from sheetgen.workers.worker import Stopped, Worker, WorkerStopped

P = ParamSpec("P")
T = TypeVar("T")


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class WorkerPool(Executor):
    """Up to `size` workers, each started when it is first needed, and attended by a thread while it works.

    Every new worker first runs the `preparations`, in order and with no time limit. Each task then has
    `seconds`. Leaving a `with` block cancels whatever is not finished.
    """

    def __init__(
        self,
        size: int,
        setup: Setup,
        preparations: Sequence[Callable[[], object]] = (),
        seconds: float = math.inf,
    ) -> None:
        self._setup = setup
        self._preparations = preparations
        self._seconds = seconds
        self._threads = ThreadPoolExecutor(size)
        self._idle: list[Worker] = []
        self._cancelled = threading.Event()
        #: Once a start has failed, no other is tried, or a long batch would try once for every task.
        self._cannot_start = False

    def submit(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        task = partial(function, *args, **kwargs)
        # The caller's context says how errors spell options, and a thread does not inherit it.
        context = copy_context()
        return self._threads.submit(lambda: context.run(self._run, task))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """It always waits until the processes are gone. `cancel_futures` stops the running tasks too."""
        if cancel_futures:
            self._cancelled.set()
        self._threads.shutdown(cancel_futures=cancel_futures)
        Worker.stop_all(self._idle)

    def __exit__(self, *exception: object) -> None:
        self.shutdown(cancel_futures=True)

    def _run(self, task: Callable[[], T]) -> T:
        worker = self._ready_worker()
        try:
            return worker.run(task, seconds=self._seconds, cancelled=self._cancelled)
        finally:
            if worker.is_alive:
                self._idle.append(worker)
            else:
                worker.stop()

    def _ready_worker(self) -> Worker:
        with suppress(IndexError):
            return self._idle.pop()
        if not self._cannot_start:
            with suppress(Exception):
                return self._new_worker()
        self._cannot_start = True
        raise WorkerStopped(Stopped.NOT_STARTED)

    def _new_worker(self) -> Worker:
        worker = Worker(self._setup)
        try:
            # The first task is small. Sending a large one would wait for a process that may never start.
            for task in (os.getpid, *self._preparations):
                worker.run(task, cancelled=self._cancelled)
        except BaseException:
            worker.stop()
            raise
        return worker
