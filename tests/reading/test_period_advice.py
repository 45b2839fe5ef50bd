"""Errors and notes on periods carry their remedies as data, and notes are withdrawn by their topic."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

import sheetgen
from sheetgen import SheetgenError
from sheetgen.core.errors import DateOrderError
from sheetgen.core.remedies import remedies_of, reworded

MONTHS = [date(2019 + at // 12, at % 12 + 1, 1) for at in range(24)]
DAYS = [date(2021, 1, 15) + timedelta(at) for at in range(90)]
NO_SUNDAYS = [day for day in DAYS if day.weekday() < 6]
SUM = {"aggregate": "sum"}
MEAN = {"aggregate": "mean"}


def table(labels, header="Date"):
    return [f"{header},Sales", *(f"{label},{100 + at * 37 % 41}" for at, label in enumerate(labels))]


def weeks_apart(first, *weeks):
    return [first + timedelta(weeks=sum(weeks[:at])) for at in range(len(weeks) + 1)]


@pytest.mark.parametrize(
    ("lines", "options", "remedies"),
    [
        (table(f"01/{at:02}/2020" for at in range(1, 13)), {}, [{"dayfirst": True}, {"monthfirst": True}]),
        (table(MONTHS[:5] + MONTHS[10:]), {}, [{"gaps": "interpolate"}, {"gaps": "zero"}]),
        (table(DAYS[:9] + DAYS[10:]), SUM, [{"gaps": "zero"}, {"gaps": "interpolate"}]),
        (table(NO_SUNDAYS), {}, [{"gaps": "zero"}]),
        (table([*MONTHS, MONTHS[3]]), {}, [SUM]),
        (table(DAYS), {"frequency": "monthly"}, [SUM, MEAN]),
        (
            table((f"{month},{region}" for month in MONTHS for region in ("North", "South")), "Date,Region"),
            {},
            [SUM, MEAN, {"by": ("Region",)}],
        ),
        (table(DAYS), {"frequency": "business"}, [{"frequency": "daily"}]),
        (table(DAYS), {"frequency": "yearly", **SUM}, [{"keep_partial": True}]),
        (table(f"{month:%Y-%m}" for month in MONTHS), {"frequency": "daily"}, [{"frequency": None}]),
        (table(MONTHS), {"start": "2020-01"}, [{"start": None}, {"start": None, "since": "2020-01"}]),
    ],
)
def test_an_error_carries_its_remedies(read_text, lines, options, remedies):
    with pytest.raises(SheetgenError) as caught:
        read_text(lines, **options)
    assert [remedy.sets for remedy in caught.value.remedies] == remedies


@pytest.mark.parametrize(
    ("lines", "options", "remedies"),
    [
        (table(f"{month:%d/%m/%Y}" for month in MONTHS), {}, [{"monthfirst": True}]),
        (table(DAYS), {"frequency": "monthly", **SUM}, [{"keep_partial": True}]),
        (table(NO_SUNDAYS), {"period": 6}, [{"period": None, "gaps": "zero"}]),
        (table(weeks_apart(date(2021, 1, 4), *[1] * 25)), {"frequency": "monthly", **SUM}, [MEAN]),
        (table(weeks_apart(date(2019, 12, 30), *[4, 4, 5] * 8), "Start date"), {}, [{"start": "2019-12"}]),
        (
            table((f"{month.year - (month.month < 7)},{month:%b}" for month in MONTHS[6:]), "Year,Month"),
            {},
            [{"start": "2018-07"}, {"start": "2019-01"}],
        ),
    ],
)
def test_a_note_carries_its_remedies_into_the_series(read_text, lines, options, remedies):
    series = read_text(lines, **options)
    for notes in (series.notes, sheetgen.read(series, gaps="zero").notes):
        assert [remedy.sets for note in notes for remedy in remedies_of(note)] == remedies


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (table(MONTHS[:5] + MONTHS[6:]), {"gaps": "zero"}),
        (table(weeks_apart(date(2021, 1, 4), *[2] * 20)), {"period": 2}),
        (table(weeks_apart(date(2021, 1, 4), *[1] * 20)), {"period": 4}),
        (table(["Winter", "Spring", "Summer", "Fall"] * 4, "Term"), {"period": 2}),
    ],
)
def test_a_note_is_withdrawn_whatever_its_words(read_text, lines, options):
    series = read_text(lines)
    [note] = series.notes
    series = replace(series, notes=(reworded(note, "In other words."),))
    assert "In other words." not in sheetgen.read(series, **options).notes


@pytest.mark.parametrize(
    "labels",
    [[f"{month:%b-%y}" for month in MONTHS], [(month - date(1899, 12, 30)).days for month in MONTHS]],
)
def test_start_withdraws_the_note_on_a_guess(read_text, labels):
    assert len(read_text(table(labels)).notes) == 1
    assert read_text(table(labels), start="2019-01").notes == ()


def test_a_stated_start_that_reads_both_ways_asks(read_text):
    lines = ["Start date: 05/06/2023", "", *table(range(20), "Nth day")]
    with pytest.raises(DateOrderError):
        read_text(lines)
    assert read_text(lines, dayfirst=True).start.date() == date(2023, 6, 5)
