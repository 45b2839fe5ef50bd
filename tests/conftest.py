import os

import pytest
from click.testing import CliRunner

from sheetgen.cli import main
from sheetgen.core.errors import SheetgenError
from sheetgen.xlsx.engines import ENGINES, require


@pytest.fixture(params=ENGINES)
def engine(request):
    """Each engine in turn. CI must have all three; elsewhere a missing one is skipped."""
    try:
        require(request.param)
    except SheetgenError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))
    return request.param


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the real command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **options):
        return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False, **options)

    return run


#: With these, the first test command would take over five minutes on two cores.
SLOW = (
    *("[libreoffice", "[pycel", "_in_pycel", "_by_libreoffice"),
    *(f"classroom/test_{name}.py" for name in ("grading", "marking", "methods", "assigning")),
    *(f"audit/test_{name}.py" for name in ("causes", "verifying", "mutations", "broken_layout", "report")),
    *("batch/test_combined.py", "batch/test_total_interval.py", "forecasting/test_live.py"),
)


def pytest_itemcollected(item):
    if any(part in item.nodeid for part in SLOW):
        item.add_marker("slow")
