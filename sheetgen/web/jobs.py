"""The page's tasks under way. `Jobs` takes a task and an order, and gives a job that the page can follow.

Each job has a worker to itself, so that none waits for another and any can be cancelled.
"""

import shutil
import threading
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from sheetgen.core.errors import SheetgenError
from sheetgen.web.order import Order
from sheetgen.web.questions import problem
from sheetgen.web.store import Store, new_key
from sheetgen.web.worker import TaskOutcome, new_worker, perform
from sheetgen.workers.worker import Stopped, Worker, WorkerStopped

#: Each job is a process, so this bounds the memory that a page can ask for.
_MOST_RUNNING = 8
#: Workers kept ready, which spares the next task the imports.
_MOST_IDLE = 2


@dataclass
class PageJob:
    """One task that the page asked for, from its start until its outcome is fetched."""

    task: str
    order: Order
    key: str = field(default_factory=new_key)
    #: How many items are done and how many there are, if the task has said.
    progress: tuple[int, int] | None = None
    outcome: TaskOutcome = field(default_factory=TaskOutcome)
    cancelled: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)

    def note_progress(self, done: int, total: int) -> None:
        self.progress = (done, total)


class Jobs:
    """All the jobs of one server, and its idle workers."""

    def __init__(self, store: Store, patience: float = 600) -> None:
        self.store = store
        #: A task is stopped after this many seconds without progress.
        self.patience = patience
        #: The jobs whose outcome nobody has fetched yet.
        self.open: dict[str, PageJob] = {}
        self._running: dict[str, PageJob] = {}
        self._idle = [new_worker(store.folder)]
        self._lock = threading.Lock()
        self._closed = False

    def start(self, task: str, order: Order) -> PageJob:
        job = PageJob(task, order)
        with self._lock:
            if self._closed or len(self._running) >= _MOST_RUNNING:
                raise SheetgenError("Too much is going on at once. Let some of it finish, and try again.")
            worker = self._ready_worker()
            self.open[job.key] = job
            self._running[job.key] = job
        threading.Thread(target=self._attend, args=(job, worker), daemon=True).start()
        return job

    def cancel(self, key: str) -> None:
        if job := self.open.pop(key, None):
            job.cancelled.set()

    def close(self) -> None:
        """Cancel every job, and wait until all the workers are gone."""
        with self._lock:
            self._closed = True
            running = list(self._running.values())
        for job in running:
            job.cancelled.set()
        for job in running:
            job.finished.wait()
        Worker.stop_all(self._idle)

    def _ready_worker(self) -> Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.is_alive:
                return worker
            worker.stop()
        return new_worker(self.store.folder)

    def _attend(self, job: PageJob, worker: Worker) -> None:
        """See one job through, in a thread of its own."""
        home = self.store.folder / job.key
        try:
            job.outcome = self._outcome(job, worker, home)
            self.store.files |= job.outcome.files
        finally:
            if not job.outcome.files:
                shutil.rmtree(home, ignore_errors=True)
            self._release(job, worker)
            job.finished.set()

    def _outcome(self, job: PageJob, worker: Worker, home: Path) -> TaskOutcome:
        task = partial(perform, job.task, job.order, home)
        try:
            return worker.run(
                task, seconds=self.patience, progress=job.note_progress, cancelled=job.cancelled
            )
        except WorkerStopped as stop:
            return TaskOutcome(problem=problem(SheetgenError(self._why(stop.reason)), job.order))

    def _why(self, reason: Stopped) -> str:
        if reason is Stopped.CANCELLED:
            return "Cancelled."
        if reason is Stopped.LATE:
            waited = f"{self.patience:g} seconds"
            return f"The work was stopped after {waited} without progress. Try a smaller file."
        return "The work broke off, perhaps for want of memory. Try a smaller file."

    def _release(self, job: PageJob, worker: Worker) -> None:
        """Keep at least one worker ready, and at most `_MOST_IDLE`."""
        with self._lock:
            del self._running[job.key]
            if worker.is_alive:
                self._idle.append(worker)
            elif not self._idle and not self._closed:
                self._idle.append(new_worker(self.store.folder))
            spare = self._idle.pop(0) if len(self._idle) > _MOST_IDLE else None
        if spare:
            spare.stop()
