"""One worker, and a pool of them: results, time limits, cancelling, progress, and leaving nothing behind."""

import operator
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

from sheetgen import SheetgenError
from sheetgen.workers.child import Setup
from sheetgen.workers.pool import WorkerPool
from sheetgen.workers.sandbox import in_sandbox
from sheetgen.workers.worker import Stopped, Worker, WorkerStopped
from tests.workers import tasks

FOREVER = partial(time.sleep, 600)
posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no such signals.")


@contextmanager
def started(**setup):
    worker = Worker(Setup(**setup))
    try:
        yield worker
    finally:
        worker.stop()


@pytest.fixture
def worker():
    with started() as worker:
        yield worker


def reason_for(worker, task, **limits):
    with pytest.raises(WorkerStopped) as stop:
        worker.run(task, **limits)
    assert not worker.is_alive
    return stop.value.reason


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until_gone(pid):
    end = time.monotonic() + 30
    while is_running(pid):
        assert time.monotonic() < end
        time.sleep(0.02)


def test_one_process_runs_task_after_task_and_outlives_their_errors(worker):
    pid = worker.run(os.getpid)
    with pytest.raises(ZeroDivisionError) as failure:
        worker.run(partial(divmod, 1, 0))
    assert "Traceback" in failure.value.__notes__[0]
    for unpicklable in (threading.Lock, tasks.raise_what_cannot_be_pickled, partial(id, threading.Lock())):
        with pytest.raises(TypeError, match="pickle"):
            worker.run(unpicklable)
    assert worker.run(os.getpid) == pid != os.getpid()
    worker.stop()
    assert not is_running(pid)


def test_a_task_that_is_late_is_stopped(worker):
    assert reason_for(worker, FOREVER, seconds=0.1) is Stopped.LATE


def test_a_process_that_dies_is_reported(worker):
    assert reason_for(worker, partial(os._exit, 1)) is Stopped.CRASHED


def test_progress_is_passed_on_and_starts_the_time_limit_again(worker):
    seen = []
    worker.run(partial(tasks.count_slowly, 0, 0))  # The start and the imports are not to be timed.
    task = partial(tasks.count_slowly, 25, 0.1)
    assert worker.run(task, seconds=2, progress=lambda *counts: seen.append(counts)) == "counted"
    assert seen == [(done, 25) for done in range(1, 26)]


def test_a_cancelled_task_cleans_up(worker, tmp_path):
    cancelled = threading.Event()
    task = partial(tasks.wait_and_clean_up, tmp_path / "trace")
    reason = reason_for(worker, task, progress=lambda *_: cancelled.set(), cancelled=cancelled)
    assert reason is Stopped.CANCELLED
    assert (tmp_path / "trace").exists() or os.name != "posix"


@posix_only
def test_ctrl_c_is_left_to_the_parent(worker):
    pid = worker._process.pid
    for _ in ("while it starts", "when it is idle"):
        os.kill(pid, signal.SIGINT)
        assert worker.run(os.getpid) == pid
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


@posix_only
def test_the_leader_of_a_group_takes_its_programs_with_it():
    with started(leads_a_group=True) as worker:
        program = worker.run(tasks.start_a_program)
        assert is_running(program)
    wait_until_gone(program)


@pytest.mark.parametrize("last_line", ["input()", "worker.run(partial(time.sleep, 600))"])
def test_a_worker_ends_with_a_killed_parent_and_removes_its_folder(tmp_path, last_line):
    (folder := tmp_path / "private").mkdir()
    script = f"""
import os, pathlib, time
from functools import partial
from sheetgen.workers.worker import Setup, Worker
worker = Worker(Setup(folder=pathlib.Path({str(folder)!r})))
print(worker.run(os.getpid), flush=True)
{last_line}
"""
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", script], stdin=pipe, stdout=pipe) as parent:
        pid = int(parent.stdout.readline())
        parent.kill()
    wait_until_gone(pid)
    assert not folder.exists()


def test_a_pool_replaces_a_lost_worker_and_leaves_none():
    with WorkerPool(1, Setup()) as workers:
        futures = [workers.submit(os.getpid), workers.submit(os._exit, 1), workers.submit(os.getpid)]
        assert futures[1].exception().reason is Stopped.CRASHED
        first, second = futures[0].result(), futures[2].result()
    assert first != second and not is_running(first) and not is_running(second)


def test_leaving_a_pool_stops_the_tasks_under_way():
    with WorkerPool(1, Setup()) as workers:
        pid = workers.submit(os.getpid).result()
        running, waiting = workers.submit(FOREVER), workers.submit(FOREVER)
        while not running.running():
            time.sleep(0.01)
    assert running.exception().reason is Stopped.CANCELLED and waiting.cancelled()
    assert not is_running(pid)


def test_a_start_that_fails_is_tried_once_and_is_a_plain_error(monkeypatch):
    attempts = []

    def refuse(*arguments):
        attempts.append(arguments)
        raise OSError

    monkeypatch.setattr("sheetgen.workers.worker.start_process", refuse)
    with pytest.raises(SheetgenError, match="could not be started"):
        list(in_sandbox(operator.add, 1, range(20), jobs=1))
    assert len(attempts) == 1


def test_the_sandbox_stops_a_late_call_and_goes_on():
    outcomes = dict(in_sandbox(operator.call, operator.call, [FOREVER, int], jobs=1, seconds=1))
    assert outcomes == {0: Stopped.LATE, 1: 0}


def test_the_sandbox_is_silent_and_limits_threads_before_numpy_is_loaded(capfd, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    assert dict(in_sandbox(tasks.make_noise, None, [None], jobs=1)) == {0: "1"}
    assert dict(in_sandbox(operator.call, tasks.is_loaded, ["numpy"], jobs=1)) == {0: False}
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit.")
def test_the_sandbox_limits_memory():
    with pytest.raises(MemoryError):
        list(in_sandbox(tasks.take_memory, None, [4 * 2**30], jobs=1, seconds=60))
