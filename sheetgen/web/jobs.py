"""Tasks under way. Each has a worker to itself, so that none waits for another and any can be cancelled."""

import shutil
import threading
import time
from dataclasses import dataclass, field

from sheetgen.core.errors import SheetgenError
from sheetgen.web.order import Order
from sheetgen.web.questions import problem
from sheetgen.web.store import Store, new_key
from sheetgen.web.worker import TaskOutcome, TaskWorker

_MOST_RUNNING = 8
#: Workers kept ready, which spares the next task the imports.
_MOST_IDLE = 2


@dataclass
class PageJob:
    task: str
    order: Order
    key: str = field(default_factory=new_key)
    progress: tuple[int, int] | None = None
    outcome: TaskOutcome = field(default_factory=TaskOutcome)
    cancelled: bool = False
    finished: threading.Event = field(default_factory=threading.Event)


class Jobs:
    def __init__(self, store: Store, patience: float = 600) -> None:
        """A task is stopped after `patience` seconds without progress."""
        self.store, self.patience = store, patience
        #: Those whose outcome nobody has fetched yet.
        self.open: dict[str, PageJob] = {}
        self._running: dict[str, PageJob] = {}
        self._idle = [TaskWorker(store.folder)]
        self._lock, self._closed = threading.Lock(), False

    def start(self, task: str, order: Order) -> PageJob:
        job = PageJob(task, order)
        with self._lock:
            if self._closed or len(self._running) >= _MOST_RUNNING:
                raise SheetgenError("Too much is going on at once. Let some of it finish, and try again.")
            worker = self._ready_worker()
            self.open[job.key] = self._running[job.key] = job
        threading.Thread(target=self._attend, args=(job, worker), daemon=True).start()
        return job

    def cancel(self, key: str) -> None:
        if job := self.open.pop(key, None):
            job.cancelled = True

    def close(self) -> None:
        with self._lock:
            self._closed, running = True, list(self._running.values())
        for job in running:
            job.cancelled = True
        for job in running:
            job.finished.wait()
        while self._idle:
            self._idle.pop().stop()

    def _ready_worker(self) -> TaskWorker:
        while self._idle:
            if (worker := self._idle.pop()).process.is_alive():
                return worker
            worker.stop()
        return TaskWorker(self.store.folder)

    def _attend(self, job: PageJob, worker: TaskWorker) -> None:
        try:
            job.outcome = self._await(job, worker)
            self.store.files |= job.outcome.files
        except SheetgenError as error:
            worker.stop()
            job.outcome = TaskOutcome(problem=problem(error, job.order))
        finally:
            if not job.outcome.files:
                shutil.rmtree(self.store.folder / job.key, ignore_errors=True)
            self._release(job, worker)
            job.finished.set()

    def _await(self, job: PageJob, worker: TaskWorker) -> TaskOutcome:
        try:
            worker.pipe.send((job.task, job.order, self.store.folder / job.key))
            heard = time.monotonic()
            while not job.cancelled and time.monotonic() - heard < self.patience:
                if worker.pipe.poll(0.05):
                    if isinstance(message := worker.pipe.recv(), TaskOutcome):
                        return message
                    job.progress, heard = message, time.monotonic()
        except (EOFError, OSError):
            raise SheetgenError(
                "The work broke off, perhaps for want of memory. Try a smaller file."
            ) from None
        raise SheetgenError(
            "Cancelled."
            if job.cancelled
            else f"The work was stopped after {self.patience:g} seconds without progress. Try a smaller file."
        )

    def _release(self, job: PageJob, worker: TaskWorker) -> None:
        with self._lock:
            del self._running[job.key]
            if not worker.pipe.closed:
                self._idle.append(worker)
            elif not self._idle and not self._closed:
                self._idle.append(TaskWorker(self.store.folder))
            spare = self._idle.pop(0) if len(self._idle) > _MOST_IDLE else None
        if spare:
            spare.stop()
