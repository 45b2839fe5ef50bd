"""A workbook that sheetgen wrote gives its data back."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

import sheetgen

VALUES = [100.0 + (at * 37) % 41 + at for at in range(48)]


@pytest.mark.parametrize("template", ["standard", "analyst", "mccombs"])
@pytest.mark.parametrize("options", [{"start": "2019-03"}, {"start": "Q3"}, {"period": 6}])
def test_a_built_workbook_reads_as_its_series(tmp_path, template, options):
    series = sheetgen.read([*VALUES[:20], None, None, *VALUES[22:]], **options)
    sheetgen.build(series, tmp_path / "book.xlsx", template=template, verify=False)
    again = sheetgen.read(tmp_path / "book.xlsx", period=options.get("period"))
    np.testing.assert_equal(again.values, series.values)
    assert (again.start, again.period, again.first_season) == (
        series.start,
        series.period,
        series.first_season,
    )
    assert "only its data" in again.notes[0]


def test_figures_typed_past_the_named_range_and_other_sheets(workbook):
    rows = [[datetime(2019 + at // 12, at % 12 + 1, 1), value, 5] for at, value in enumerate(VALUES)]
    path = workbook(
        Other=[["Month", "Cost"], *(row[::2] for row in rows)], Data=[["Period", "Sales", "Add"], *rows]
    )
    book = openpyxl.load_workbook(path)
    book["Data"].title = "Kim's data"
    for name, letter in {"sg_period": "A", "sg_value": "B"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=f"'Kim''s data'!${letter}$2:${letter}$40")
    book.save(path)
    assert sheetgen.read(path).values.tolist() == VALUES
    assert sheetgen.read(path, sheet="Other").name == "Cost"
    assert sheetgen.read(path, value="Add").name == "Add"
