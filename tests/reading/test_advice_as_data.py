"""Where the reader advises a whole setting for a table, a column or a list of events, it gives it as data."""

from calendar import month_abbr

import pytest

from sheetgen import SheetgenError, read
from sheetgen.core.remedies import Remedy, remedies_of
from sheetgen.reading import Batch, read_many
from sheetgen.reading.events import read_events

MONTHS = [f"{2020 + at // 12}-{at % 12 + 1:02}" for at in range(24)]
SALES = ["Month,Sales", *(f"{month},{100 + 7 * at}" for at, month in enumerate(MONTHS))]


def remedies(call, *args, **options):
    with pytest.raises(SheetgenError) as caught:
        call(*args, **options)
    return caught.value.remedies


@pytest.mark.parametrize(
    ("lines", "options", "remedy"),
    [
        (["Month,Sales,Cost", *(f"{line},{line[-3:]}.5" for line in SALES[1:])], {}, {"each_column": True}),
        (["Month,Store", *(f"{month},North" for month in MONTHS)], {}, {"aggregate": "count"}),
        (SALES, {"sheet": "Data"}, {"sheet": None}),
    ],
)
def test_an_error_carries_its_remedy(read_text, lines, options, remedy):
    assert remedies(read_text, lines, **options) == (Remedy(remedy),)


def test_a_longer_table_that_is_left_unread_has_a_remedy(workbook):
    dated = [line.split(",") for line in SALES[:13]]
    yearless = [["Month", "Sales"], *([month, 100 + at] for at, month in enumerate(5 * month_abbr[1:]))]
    assert remedies(read, workbook(Dated=dated, Yearless=yearless)) == (Remedy.of(by="Sheet"),)


def test_like_sheets_can_each_be_read_by_the_remedy(workbook):
    rows = [line.split(",") for line in SALES]
    path = workbook(North=rows, South=rows)
    [remedy] = remedies(read, path)
    assert read_many(path, **remedy.sets).names == ["North", "South"]


def test_a_note_on_another_table_carries_its_remedy(read_text):
    notes = read_text([*SALES, "", "", *SALES]).notes
    assert [remedy for note in notes for remedy in remedies_of(note)] == [Remedy.of(by="Table")]


def test_a_series_of_a_batch_keeps_the_remedies_of_its_error():
    zero = Remedy.of(gaps="zero")

    def refuse():
        raise SheetgenError("There are gaps.", option="gaps", remedies=[zero])

    [(_, error)] = Batch({"North": refuse})
    assert (error.option, error.remedies, error.__traceback__) == ("gaps", (zero,), None)


def test_an_event_with_a_short_year_offers_both_orders():
    assert remedies(read_events, [("24-03-15", "Sale")]) == (
        Remedy.of(dayfirst=True),
        Remedy.of(monthfirst=True),
    )
