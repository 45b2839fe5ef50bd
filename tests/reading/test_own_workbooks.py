"""A workbook that sheetgen wrote gives its data back."""

import io
import re
from datetime import datetime
from functools import cache

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import range_boundaries
from openpyxl.workbook.defined_name import DefinedName

import sheetgen
from sheetgen.core.series import period_label
from sheetgen.workbook.template_file import built_in_names
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.reader import read_book
from tests.released.stored import FOLDERS

pytestmark = pytest.mark.slow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")
VALUES = [100.0 + at % 12 * 7 + at * 1.25 for at in range(48)]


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


@pytest.fixture(scope="module")
def built():
    """The bytes of a workbook of VALUES for a template and a first period."""

    @cache
    def build(template, start="2019-03", **options):
        sheetgen.build(VALUES, saved := io.BytesIO(), template=template, start=start, verify=False, **options)
        return saved.getvalue()

    return build


class Edited:
    """A workbook with results in place of formulas, and names that follow an edit as in a spreadsheet."""

    def __init__(self, content):
        self.book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        self.sheet, self.top, self.column = self.place("value")

    def place(self, block):
        ((sheet, cells),) = self.book.defined_names[f"sg_{block}"].destinations
        left, top, _, _ = range_boundaries(cells)
        return self.book[sheet], top, left

    def type(self, block, row, content):
        sheet, top, column = self.place(block)
        sheet.cell(top + row, column).value = content

    def is_beside(self, block):
        return f"sg_{block}" in self.book.defined_names and self.place(block)[:2] == (self.sheet, self.top)

    def delete(self, row, count):
        self.sheet.delete_rows(self.top + row, count)
        for name in self.book.defined_names.values():
            if name.name.startswith("sg_") and self.is_beside(name.name[3:]):
                name.attr_text = re.sub(
                    r"\d+$", lambda last: str(max(int(last[0]) - count, 1)), name.attr_text
                )

    def sort(self, key):
        rows = list(self.sheet.iter_rows(self.top, self.top + len(VALUES) - 1))
        contents = sorted(
            ([cell.value for cell in row] for row in rows), key=lambda row: key(row[self.column - 1])
        )
        for row, content in zip(rows, contents, strict=True):
            for cell, value in zip(row, content, strict=True):
                cell.value = value

    def read(self, **options):
        self.book.save(saved := io.BytesIO())
        return sheetgen.read(io.BytesIO(saved.getvalue()), **options)


def by_period(series):
    return {
        period_label(series, row): value for row, value in enumerate(series.values) if not np.isnan(value)
    }


@pytest.mark.parametrize("template", built_in_names())
@pytest.mark.parametrize(
    ("start", "edit"), [("2019-03", "first"), ("2001Q2", "inner"), ("2001Q2", "sort"), ("2019-03", "add")]
)
def test_edited_rows_keep_their_dates_or_are_refused(built, template, start, edit):
    longer = sheetgen.read([*VALUES, 555], start=start)
    right, book = by_period(longer), Edited(built(template, start))
    labels, beside = list(right), book.is_beside("period")
    if edit == "add":
        book.type("value", 48, 555)
        if beside:
            book.type("period", 48, datetime(2023, 3, 1))
    elif edit == "sort":
        book.sort(lambda value: -value)
    else:
        book.delete(*{"first": (0, 12), "inner": (20, 2)}[edit])
    if not beside and edit != "add":
        with pytest.raises(sheetgen.SheetgenError, match="sorted" if edit == "sort" else "deleted"):
            book.read()
        return
    kept = {"add": labels, "sort": labels[:48], "first": labels[12:48], "inner": labels[:20] + labels[22:48]}
    assert by_period(book.read()) == {label: right[label] for label in kept[edit]}


def test_a_figure_below_the_rest_needs_its_period_and_a_total_is_none(built):
    book = Edited(built("standard"))
    book.type("value", 49, 555)
    with pytest.raises(sheetgen.SheetgenError, match="has no period"):
        book.read()
    book.type("period", 49, datetime(2023, 4, 1))
    np.testing.assert_equal(book.read().values, [*VALUES, np.nan, 555])
    book.type("period", 49, "Total")
    assert book.read().values.tolist() == VALUES


def test_what_is_typed_beside_the_figures_stays_with_its_period(built):
    book = Edited(built("analyst"))
    for block, row, content in [("exclude", 20, 1), ("exclude_reason", 20, "Flood"), ("judged", 50, -7.5)]:
        book.type(block, row, content)
    book.type("exclude", 3, 0)

    def typed(shift):
        return {
            "exclude": {20 - shift: 1},
            "exclude_reason": {20 - shift: "Flood"},
            "judged": {50 - shift: -7.5},
        }

    assert book.read()._typed == typed(0)
    assert book.read(since="2020", until="2021")._typed == typed(10)
    assert sheetgen.read(book.read(), since="2020", gaps="zero")._typed == typed(10)
    assert book.read(aggregate="sum", frequency="quarterly")._typed == {}
    book.sort(lambda value: value)
    assert book.read()._typed == typed(0)


def test_typed_adjustments_count_from_the_last_figure(built):
    book = Edited(built("analyst", spare=0))
    book.type("adjustment", 1, 40)
    assert book.read()._typed == {"adjustment": {49: 40}}
    assert book.read(since="2019-05", until="2022")._typed == {"adjustment": {47: 40}}


@pytest.mark.parametrize(
    "path",
    [path for folder in FOLDERS for path in folder.glob("workbooks/*.xlsx") if "batch" not in path.name],
    ids=lambda path: path.stem,
)
def test_released_workbooks_give_their_data(path):
    book = read_book(path)
    area = DefinedNames(book).area("sg_value")
    stored = [book.value(at) for (at,) in area.addresses() if isinstance(book.value(at), float)]
    series = sheetgen.read(path)
    known = ~np.isnan(series.values)
    np.testing.assert_allclose(series.values[known], np.array(stored)[known])


def test_figures_apart_from_their_periods_may_be_emptied_but_not_added_at_the_top(built):
    book = Edited(built("mccombs"))
    book.type("value", 47, None)
    assert book.read().values.tolist() == VALUES[:47]
    book.sheet.insert_rows(book.top)
    book.type("value", 0, 90)
    name = book.book.defined_names["sg_value"]
    name.attr_text = re.sub(r"(?<=\$)\d+", lambda row: str(int(row[0]) + 1), name.attr_text)
    with pytest.raises(sheetgen.SheetgenError, match="inserted"):
        book.read()
