"""Most of a short build's time is imports, so each command loads only what it uses."""

import subprocess
import sys

import pytest

from tests.batch.panels import store

SLOW = {
    "numpy.ma",
    "sheetgen.reading.built_data",
    "pandas",
    "scipy",
    "openpyxl",
    "babel",
    "rich",
    "charset_normalizer",
}
NUMERIC = {"numpy", "xlsxwriter", "formualizer"}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], SLOW | NUMERIC), (["build", "--help"], SLOW | NUMERIC), (["build", "sales.csv"], SLOW)],
)
def test_a_command_loads_no_library_that_it_does_not_need(tmp_path, arguments, unwanted):
    store("North").drop(columns="Store").to_csv(tmp_path / "sales.csv", index=False)
    command = [sys.executable, "-X", "importtime", "-m", "sheetgen", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded and not loaded & unwanted
