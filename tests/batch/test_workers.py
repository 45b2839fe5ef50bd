"""Where a batch's work is done: in this thread, in workers, or on a user's executor."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial

import pytest

import sheetgen
from sheetgen import SheetgenError
from sheetgen.batch import many
from sheetgen.batch.job import Record
from sheetgen.batch.tally import Tally
from sheetgen.core.remedies import SPELL_FLAGS, Remedy
from sheetgen.workbook.template_file import built_in_text
from sheetgen.workers.crew import Crew, open_crew
from tests.batch.panels import panel, store

DATA = panel("North", store("Short", 5), "South")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_script_without_a_main_guard_runs_once_and_gets_the_same_bytes(tmp_path):
    DATA.to_csv(tmp_path / "panel.csv", index=False)
    script = "import sheetgen\nprint('run')\nsheetgen.build_many('panel.csv', 'two', by='Store', jobs=2)\n"
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "run\n", "")
    sheetgen.build_many(tmp_path / "panel.csv", tmp_path / "one", by="Store", jobs=1)
    assert len(contents(tmp_path / "one")) == 3 and contents(tmp_path / "two") == contents(tmp_path / "one")


def test_an_error_from_another_process_is_spelled_as_the_caller_spells():
    task = partial(sheetgen.read, [1, 2, None, 4], gaps="error")
    with open_crew(2, None) as crew:
        for flags, said in ((True, "--gaps zero"), (False, "gaps='zero'")):
            before = SPELL_FLAGS.set(flags)
            [(_, error)] = crew.run([("one", task)])
            SPELL_FLAGS.reset(before)
            assert said in str(error) and (error.option, error.choices) == ("gaps", ("interpolate", "zero"))


def test_threads_serve_and_leave_the_warning_filters_alone(tmp_path):
    filters = list(warnings.filters)
    with ThreadPoolExecutor(2) as threads:
        result = sheetgen.build_many(DATA, tmp_path, by="Store", executor=threads)
        assert threads.submit(int).result() == 0
    assert list(result.table.index) == ["North", "Short", "South"] and list(result.failed) == ["Short"]
    assert warnings.filters == filters
    with pytest.raises(SheetgenError, match="still open"):
        sheetgen.build_many(DATA, tmp_path, by="Store", executor=threads)


def test_a_dask_cluster_serves_without_a_shared_disk(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    here, there = tmp_path / "here", tmp_path / "there"
    here.mkdir(), there.mkdir()
    DATA.to_csv(here / "panel.csv", index=False)
    (here / "mine.toml").write_text(built_in_text("standard"), encoding="utf-8")
    build = partial(sheetgen.build_many, "panel.csv", by="Store", template="mine.toml")
    # The worker starts in another folder, where none of these relative paths leads anywhere.
    monkeypatch.chdir(there)
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        monkeypatch.chdir(here)
        assert client.submit(os.getcwd).result() == str(there.resolve())
        result = build("cluster", executor=client.get_executor())
        build("cluster.xlsx", executor=client.get_executor())
        assert client.submit(lambda: "formualizer" in sys.modules).result()
        with pytest.raises(SheetgenError, match=r"client\.get_executor\(\)"):
            build("cluster", executor=client)
    assert "fewer than two cycles" in result.failed["Short"] and not list(there.iterdir())
    build("local"), build("local.xlsx")
    assert contents(here / "cluster") == contents(here / "local")
    assert (here / "cluster.xlsx").read_bytes() == (here / "local.xlsx").read_bytes()


def test_only_a_few_tasks_are_under_way_however_many_there_are():
    class Eager(Executor):
        """An executor that does each task as it is submitted, and counts them."""

        submitted = 0

        def submit(self, task):
            self.submitted += 1
            future = Future()
            future.set_result(task())
            return future

    executor, results = Eager(), {}
    for name, result in Crew(executor, 4).run((str(n), partial(abs, -n)) for n in range(30)):
        assert executor.submitted - len(results) <= 4
        results[name] = result
    assert results == {str(n): n for n in range(30)}


def test_a_worker_that_dies_is_reported_and_nothing_hangs():
    with open_crew(2, None) as crew:
        results = dict(crew.run((str(n), partial(os._exit, 1)) for n in range(10)))
    assert len(results) == 10 and all("Run this again" in str(error) for error in results.values())


@pytest.mark.parametrize(("count", "length", "jobs"), [(3, 12, None), (60, 12, 8), (2, 5000, 2)])
def test_all_cores_work_by_default_only_on_a_large_batch(tmp_path, monkeypatch, count, length, jobs):
    def report(jobs, executor):
        raise LookupError(jobs)

    monkeypatch.setattr(many, "open_crew", report)
    monkeypatch.setattr(many, "cores", lambda: 8)
    data = panel(*(store(f"S{n}", length, frequency="D") for n in range(count)))
    with pytest.raises(LookupError, match=f"^{jobs}$"):
        sheetgen.build_many(data, tmp_path, by="Store")


def test_a_failure_that_all_series_share_keeps_its_remedies():
    zero = Remedy.of(gaps="zero")
    tally = Tally(["North", "South"], None)
    for name in ("North", "South"):
        tally.add(Record.failure(name, SheetgenError("There are gaps.", remedies=[zero])))
    with pytest.raises(SheetgenError) as refusal:
        tally.check_not_all_alike()
    assert refusal.value.remedies == (zero,)
