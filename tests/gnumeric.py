"""Gnumeric as a further opinion on a workbook's formulas. It shares no code with the three engines."""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from sheetgen.xlsx.engines.values import BookValues
from sheetgen.xlsx.reader import read_book
from tests.audit.editing import with_openpyxl

_SECONDS = 120


def require():
    """CI must have Gnumeric. Elsewhere, a test that needs it is skipped without it."""
    if shutil.which("ssconvert"):
        return
    reason = "Gnumeric is not installed. On Debian, install the package gnumeric."
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def resave(content):
    """The workbook as Gnumeric saves it. It gets a copy without stored results, so it has none to repeat."""
    require()
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "given.xlsx")
        saved = Path(folder, "saved.xlsx")
        given.write_bytes(with_openpyxl(content))
        # Its settings are kept in memory, and the locale is fixed, since that would change numbers in texts.
        environment = os.environ | {"GSETTINGS_BACKEND": "memory", "LC_ALL": "C.UTF-8"}
        command = ["ssconvert", "--recalc", given, saved]
        subprocess.run(command, check=True, capture_output=True, timeout=_SECONDS, env=environment)
        return saved.read_bytes()


def recalculate(content):
    return BookValues(read_book(io.BytesIO(resave(content))))
