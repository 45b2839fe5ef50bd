"""An assignment that the classroom's tests share."""

import pytest

import sheetgen
from sheetgen.xlsx.engines import available


@pytest.fixture(scope="session")
def homework(tmp_path_factory):
    """The McCombs sheet for 32 quarters in rows 2 to 33: A quarter, B data, C average, D ratio, E sum,
    F season's average, G index, H adjusted."""
    folder = tmp_path_factory.mktemp("classroom") / "hw"
    return sheetgen.assign(None, folder, count=8, template="mccombs", seed=7, verify=False).path


@pytest.fixture
def libreoffice():
    if not available("libreoffice"):
        pytest.skip("LibreOffice is not installed")
