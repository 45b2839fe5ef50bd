"""Work in other processes, any of which may be stopped without harm to the rest.

An executor cannot kill one task, and breaks when a worker dies. A student's formula can cause both.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from enum import Enum
from typing import Any, TypeVar

from sheetgen.batch.workers import cores
from sheetgen.core.errors import SheetgenError
from sheetgen.core.options import whole_number
from sheetgen.core.remedies import SPELL_FLAGS

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Out = TypeVar("Out")

#: Called with how many items are done, and how many there are.
Progress = Callable[[int, int], None]

_MOST_BYTES = 3 * 2**30
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Stopped(Enum):
    """Stands for the result of an item that gave none."""

    LATE = "late"
    CRASHED = "crashed"


def job_count(jobs: int | None) -> int:
    if jobs is not None:
        return whole_number("jobs", jobs, 1, 256)
    return min(cores(), 16)


def in_workers(
    function: Callable[[Shared, Item], Out],
    shared: Shared,
    items: Sequence[Item],
    jobs: int,
    seconds: float | None = None,
) -> Iterator[tuple[int, Out | Stopped]]:
    """Each item's position and `function(shared, item)`, as they finish. Its exceptions are raised here.

    With `seconds`, each call is limited in time, and in memory where the system allows.
    """
    setup = pickle.dumps((function, shared, seconds, SPELL_FLAGS.get()))
    workers: dict[int, _Worker] = {}

    def call(item: Item) -> Any:
        return workers.setdefault(threading.get_ident(), _Worker(setup)).call(item, seconds)

    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {pool.submit(call, item): at for at, item in enumerate(items)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in list(workers.values()):
            worker.kill()
        pool.shutdown()
        for worker in workers.values():
            worker.close()


class _Worker:
    """One process, started when it is first needed and again after it was stopped."""

    def __init__(self, setup: bytes) -> None:
        self._setup = setup
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, item: object, seconds: float | None) -> Any:
        if self._process is None:
            self._start()
        timer = threading.Timer(seconds or 0, self.kill)
        if seconds is not None:
            timer.start()
        try:
            done, result = self._ask(pickle.dumps(item))
        except (EOFError, OSError, pickle.UnpicklingError):
            done, result = True, Stopped.CRASHED
        finally:
            late = seconds is not None and self._killed
            timer.cancel()
        if result is Stopped.CRASHED or late:
            self.close()
        if not done:
            raise result
        return Stopped.LATE if late and result is Stopped.CRASHED else result

    def _start(self) -> None:
        # A fresh interpreter needs no guard in the caller's script. -P keeps the current folder,
        # which may be full of students' files, off its path.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        path = os.pathsep.join(filter(None, sys.path))
        pipe, self._killed = subprocess.PIPE, False
        try:
            self._process = subprocess.Popen(
                command,
                stdin=pipe,
                stdout=pipe,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
            )
            self._ask(self._setup)
        except (EOFError, OSError):
            raise SheetgenError(f"A worker process could not be started with {sys.executable}.") from None

    def _ask(self, message: bytes) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        self._process.stdin.write(message)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def kill(self) -> None:
        self._killed = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:
                process.kill()


def serve() -> None:
    """The worker's side: answer each item on standard input until it closes."""
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function, shared, seconds, spelling = pickle.load(sys.stdin.buffer)
    SPELL_FLAGS.set(spelling)
    if seconds and sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    answer: tuple[bool, object] = True, None
    while True:
        answers.write(pickle.dumps(answer))
        answers.flush()
        try:
            item = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        if seconds and sys.platform != "win32":
            # If the parent is killed, nobody else would stop a formula that never finishes.
            signal.alarm(int(seconds) + 60)
        try:
            answer = True, function(shared, item)
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = False, error
        if sys.platform != "win32":
            signal.alarm(0)
