"""`in_sandbox`: calls one function on many items that cannot be trusted, such as students' workbooks.

Each call runs in a worker, however few there are, with limits on its time and memory and with its output
silenced. It gives each item's result, or why there is none, so that one bad file harms no other.
"""

import math
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, as_completed
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from sheetgen.core.errors import SheetgenError
from sheetgen.workers.child import Setup
from sheetgen.workers.pool import WorkerPool
from sheetgen.workers.worker import Stopped, WorkerStopped

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Out = TypeVar("Out")

#: The memory of one worker. A formula over a huge range would otherwise take all that the computer has.
_MOST_BYTES = 3 * 2**30
#: There is a worker for each core, and each thread of NumPy's would take some of that memory.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
#: The alarm rings this many seconds after the time limit, so that a parent that is alive always acts first.
_ALARM_MARGIN = 60


def in_sandbox(
    function: Callable[[Shared, Item], Out],
    shared: Shared,
    items: Sequence[Item],
    jobs: int,
    seconds: float | None = None,
) -> Iterator[tuple[int, Out | Stopped]]:
    """Each item's position and `function(shared, item)`, as they finish. Its exceptions are raised here.

    `shared` is sent to each worker once. With `seconds`, each call is limited in time, and in memory where
    the system allows. A call that gives no result gives `Stopped.LATE` or `Stopped.CRASHED`.
    """
    preparations = [partial(_confine, limits_memory=seconds is not None), partial(_keep, function, shared)]
    with WorkerPool(jobs, _setup(seconds), preparations, seconds or math.inf) as pool:
        positions = {pool.submit(_call, item, seconds): position for position, item in enumerate(items)}
        for future in as_completed(positions):
            yield positions[future], _outcome(future)


def _setup(seconds: float | None) -> Setup:
    if seconds is None:
        # Such a function keeps its own time, as one that runs LibreOffice does, and must stay to end that.
        return Setup(finishes_its_task=True)
    # A call that is late is deep in an engine, where it would not hear a request to stop.
    return Setup(grace_seconds=0)


def _outcome(future: Future[Out]) -> Out | Stopped:
    try:
        return future.result()
    except WorkerStopped as stop:
        if stop.reason is Stopped.NOT_STARTED:
            raise SheetgenError(f"A worker process could not be started with {sys.executable}.") from None
        return stop.reason


# The rest runs inside the workers.

#: The caller's function, with the shared argument filled in.
_function: Callable[[Any], Any]


def _confine(limits_memory: bool) -> None:
    """This runs before the caller's function is unpickled, and so before NumPy reads the environment."""
    os.environ.update(_ONE_THREAD)
    _silence()
    if limits_memory and sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))


def _silence() -> None:
    """What an engine prints, even as it crashes, must not get among the command's own output."""
    nowhere = open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115 (it stays open for good)
    sys.stdout = sys.stderr = nowhere
    for descriptor in (1, 2):
        os.dup2(nowhere.fileno(), descriptor)


def _keep(function: Callable[[Shared, Item], Out], shared: Shared) -> None:
    global _function
    _function = partial(function, shared)


def _call(item: object, seconds: float | None) -> Any:
    if seconds is None or sys.platform == "win32":
        return _function(item)
    # If the parent is killed while an engine holds Python's lock, only the system can end this process.
    signal.alarm(int(seconds) + _ALARM_MARGIN)
    try:
        return _function(item)
    finally:
        signal.alarm(0)
