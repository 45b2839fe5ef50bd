"""A worker starts from any kind of program, changes nothing in it, and imports nothing from its folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import sheetgen

HOME = str(Path(sheetgen.__file__).parents[1])
ADD = f"""
import operator, sys
sys.path.insert(0, {HOME!r})
from sheetgen.workers.sandbox import in_sandbox

def add():
    print(dict(in_sandbox(operator.add, 1, [2], jobs=1)), flush=True)
"""


def printed(*arguments, **settings):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **settings)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_from_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(ADD + "print('run')\nadd()")
    assert printed(tmp_path / "script.py") == ["run", "{0: 3}"]


def test_from_standard_input():
    assert printed("-", input=ADD + "add()") == ["{0: 3}"]


def test_from_a_daemon(tmp_path):
    (tmp_path / "script.py").write_text(f"""{ADD}
if __name__ == "__main__":
    import multiprocessing
    daemon = multiprocessing.get_context("spawn").Process(target=add, daemon=True)
    daemon.start()
    daemon.join()
""")
    assert printed(tmp_path / "script.py") == ["{0: 3}"]


def test_the_caller_can_still_choose_how_its_own_processes_start():
    assert printed("-c", ADD + "add(); import multiprocessing; multiprocessing.set_start_method('spawn')")


@pytest.mark.parametrize("flags", [[], ["-E"]])
def test_nothing_is_imported_from_the_current_folder(tmp_path, flags):
    for module in ("multiprocessing", "signal", "pickle", "difflib", "sheetgen"):
        (tmp_path / f"{module}.py").write_text("open('imported', 'w').close()")
    # The caller has "" on its path, as a notebook has, but is done with its own imports.
    script = f"""{ADD}
import multiprocessing.resource_tracker, os
__import__("multiprocessing.popen_spawn_" + ("win32" if os.name == "nt" else "posix"))
os.chdir({str(tmp_path)!r})
add()
"""
    assert printed(*flags, "-c", script) == ["{0: 3}"]
    assert not (tmp_path / "imported").exists()


def test_a_worker_uses_the_clone_that_its_caller_was_started_in():
    script = """
import functools, pkgutil
from sheetgen.workers.worker import Setup, Worker
print(Worker(Setup()).run(functools.partial(pkgutil.resolve_name, "sheetgen:__file__")))
"""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # The worker is never stopped, which must not keep the script from ending.
    assert printed("-c", script, cwd=HOME, env=environment) == [sheetgen.__file__]
