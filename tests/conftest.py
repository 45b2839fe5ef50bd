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


def pytest_itemcollected(item):
    """The second and third engine belong to the second test command."""
    chosen = item.callspec.params.values() if hasattr(item, "callspec") else ()
    if {"libreoffice", "pycel"} & {value for value in chosen if isinstance(value, str)}:
        item.add_marker("slow")
