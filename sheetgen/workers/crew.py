"""`Crew`: runs many named tasks in this thread, in a pool of workers, or on a user's executor.

It gives each name with its result or its exception, so that one failure stops no other task. Only a few
tasks are under way at a time, so memory does not grow with their number.
"""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.workers.child import Setup
from sheetgen.workers.pool import WorkerPool
from sheetgen.workers.worker import WorkerStopped, spelled_as_here

T = TypeVar("T")

#: The tasks that a user's executor holds at once, unless `jobs` says otherwise.
_ON_A_CLUSTER = 256
#: The tasks under way for each of our own workers, so that none is idle while the caller handles a result.
_FOR_EACH_WORKER = 3


@dataclass(frozen=True)
class Crew:
    """Where tasks run, and how many at once."""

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
                    yield from _take_finished(running)
            while running:
                yield from _take_finished(running)
        finally:
            for future in running:
                future.cancel()


@contextmanager
def open_crew(jobs: int | None, executor: Executor | None) -> Iterator[Crew]:
    """The user's executor, which stays open, or else `jobs` workers."""
    # A daemon is a worker of someone else's pool, which has the other cores.
    is_in_a_pool = multiprocessing.current_process().daemon
    if executor is not None:
        yield Crew(executor, jobs or _ON_A_CLUSTER)
    elif not jobs or jobs == 1 or is_in_a_pool:
        yield Crew()
    else:
        with WorkerPool(jobs, Setup()) as pool:
            yield Crew(pool, _FOR_EACH_WORKER * jobs)


def _attempt(task: Callable[[], T]) -> T | BaseException:
    try:
        return task()
    except Exception as error:
        return error


def _submit(executor: Executor, task: Callable[[], T]) -> Future[T]:
    try:
        return executor.submit(spelled_as_here(task))
    except BrokenExecutor as error:
        # Only this task fails, so that the caller can still report on those that are finished.
        future: Future[T] = Future()
        future.set_exception(error)
        return future
    except RuntimeError as error:
        message = f"The executor takes no work ({error}). Give one that is still open."
        raise SheetgenError(message, option="executor") from None


def _take_finished(running: dict[Future[T], str]) -> Iterator[tuple[str, T | BaseException]]:
    """Wait for at least one task, and take those that are finished out of `running`."""
    finished, _ = wait(running, return_when=FIRST_COMPLETED)
    for future in finished:
        yield running.pop(future), _outcome(future)


def _outcome(future: Future[T]) -> T | BaseException:
    if future.cancelled() or isinstance(future.exception(), BrokenExecutor | WorkerStopped):
        return SheetgenError(
            "A worker was stopped, perhaps for want of memory. "
            f"Run this again to finish, with fewer {spell('jobs')}.",
            option="jobs",
            choices=[1],
        )
    error = future.exception()
    return future.result() if error is None else error
