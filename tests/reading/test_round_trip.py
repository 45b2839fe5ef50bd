"""A known series is written in a random form, and must be read back as it was."""

import contextlib
import csv
import io
import os
import random
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter
from babel.dates import format_date

from sheetgen import SheetgenError, read
from sheetgen.core import timeline

# Set READING_SEEDS for a longer run.
SEEDS = int(os.environ.get("READING_SEEDS", "200"))
DAYS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%y",
    "%m/%d/%y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y%m%d",
    "serial",
]
FORMS = {
    "quarterly": ["%Y Q{q}", "Q{q}-%y", "%Y|{q}", "%Y|Qtr {q}", "%b-%y", "decimal", *DAYS],
    "monthly": [
        "%Y-%m",
        "%b-%y",
        "%YM%m",
        "%Y%m",
        "%Y|%m",
        "%Y|%B",
        "%m/%Y",
        "decimal",
        "de",
        "fr",
        "es",
        *DAYS,
    ],
    "weekly": ["%G W%V", "%G|%V", *DAYS],
    "daily": ["%Y|%m|%d", *DAYS],
    "business": DAYS,
    "hourly": ["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y-%m-%d|%H:%M", "serial"],
}
PARTS = {
    "quarterly": "Year Quarter",
    "monthly": "Year Month",
    "weekly": "Year Week",
    "daily": "Year Month Day",
    "hourly": "Date Time",
}


def label(moment, form):
    if form == "serial":
        return f"{(moment - datetime(1899, 12, 30)) / timedelta(1):.11g}"
    if form == "decimal":
        return f"{moment.year + (moment.month - 1) / 12:.3f}"
    if len(form) == 2:
        return format_date(moment, "LLLL y", form)
    return moment.strftime(form).format(q=(moment.month + 2) // 3)


def number(value, style):
    thousands, decimal, wrap, brackets = style
    text = wrap.format(f"{abs(value):,.2f}".translate({ord(","): thousands, ord("."): decimal}))
    if value >= 0:
        return text
    return f"({text})" if brackets else f"-{text}"


def known_series(rng):
    frequency = rng.choice(list(FORMS))
    form = rng.choice(FORMS[frequency])
    start = datetime(rng.randint(1960, 2005), rng.choice([1, 4, 7, 10]), 1)
    if frequency in ("weekly", "business"):
        start -= timedelta(start.weekday())
    start = timeline.advance(start, frequency, rng.randrange(12))
    count = rng.randint(30, 70)
    if frequency == "hourly":
        count += 300  # Enough days to show whether the day or the month comes first.
    scale = 10 ** rng.randint(1, 6)
    lowest = rng.choice([0.1, -1])
    values = np.array([round(rng.uniform(lowest, 1) * scale) + 0.25 for _ in range(count)])
    values[rng.sample(range(1, count - 1), rng.choice([0, 0, 1, 3]))] = np.nan
    return frequency, form, start, values


def rows_of(rng, frequency, form, start, values, typed):
    style = (
        *rng.choice([("", "."), (",", "."), (".", ","), ("\u00a0", ","), ("", ",")]),
        rng.choice(["{}", "${}", "{} €"]),
        rng.random() < 0.3,
    )
    missing = rng.choice(["", "NA", "..", "#N/A", None])
    rows = []
    for at, value in enumerate(values):
        moment = timeline.advance(start, frequency, at)
        when = [moment] if typed and form in DAYS else label(moment, form).split("|")
        if not np.isnan(value):
            rows.append([*when, value if typed else number(value, style)])
        elif missing is not None:
            rows.append([*when, missing])
    header = [*(PARTS[frequency].split() if "|" in form else [rng.choice(["Date", "Period"])]), "Sales"]
    order = rng.random()
    if order < 0.15:
        rng.shuffle(rows)
    elif order < 0.35:
        rows.reverse()
    return header, rows


def dressed(rng, header, rows):
    """The table among what real files have around it: titles, units, further columns, totals and notes."""

    def sometimes():
        return rng.random() < 0.3

    width = len(header)
    above, units, below = [], [], []
    if sometimes():
        below += [["Total", *[""] * (width - 2), "123456"]]
    if sometimes():
        below += [[], ["Source: our books, 2021"]]
    if sometimes():
        below += [[], ["Region", "Share"], ["North", "40"], ["South", "60"]]
    if sometimes():
        units = [[*[""] * (width - 1), "(units)"]]
    if sometimes():
        header = [*header, "Status"]
        rows = [[*row, rng.choice(["", "final", "p"])] for row in rows]
    if sometimes():
        header = [rng.choice(["", "No"]), *header]
        rows = [[str(at), *row] for at, row in enumerate(rows, 1)]
        units = [["", *row] for row in units]
        below = [["", *row] for row in below]
    if sometimes():
        rows.insert(rng.randrange(len(rows)), [])
    if sometimes():
        above += [["Sales report 2021"], []]
    if sometimes():
        above += [["Exported", "2022-01-05"], ["Rows", "48"], []]
    margin = [""] * rng.choice([0, 0, 2])
    return [[*margin, *row] for row in [*above, header, *units, *rows, *below]]


def as_text(rng, rows):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting
    ).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(rng, rows):
    saved = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd", "date_1904": rng.random() < 0.3}
    with xlsxwriter.Workbook(saved, options) as book:
        if rng.random() < 0.3:
            book.add_worksheet("Notes").write_row(0, 0, ["Version", 2])
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    return saved.getvalue()


def written(seed):
    rng = random.Random(seed)
    frequency, form, start, values = known_series(rng)
    typed = form != "serial" and rng.random() < 0.15
    rows = dressed(rng, *rows_of(rng, frequency, form, start, values, typed))
    return (as_workbook if typed else as_text)(rng, rows), frequency, start, values


@pytest.mark.parametrize("first", range(0, SEEDS, 50))
def test_any_form_reads_back(first):
    for seed in range(first, first + 50):
        content, frequency, start, values = written(seed)
        series = read(io.BytesIO(content))
        assert (series.frequency, series.start, series.name) == (frequency, start, "Sales"), seed
        np.testing.assert_array_equal(series.values, values, f"seed {seed}")


def damaged(rng, content):
    """The file with a few stretches of bytes put in, taken out or replaced."""
    content = bytearray(content)
    for _ in range(rng.choice([1, 3, 20])):
        at = rng.randrange(len(content) + 1)
        pieces = [
            b"",
            b"\n",
            b",",
            b'"',
            b"-",
            b"0",
            b"9999",
            b" ",
            b"e999",
            rng.randbytes(1),
            content[at // 2 : at // 2 + 40],
        ]
        content[at : at + rng.choice([0, 1, 5, 200])] = rng.choice(pieces)
    return bytes(content)


@pytest.mark.parametrize("first", range(0, SEEDS, 50))
def test_a_damaged_file_gives_a_series_or_a_sheetgen_error(first):
    options = [
        {},
        {"aggregate": "sum"},
        {"value": 2},
        {"date": 1},
        {"start": "2020-01"},
        {"frequency": "monthly", "aggregate": "mean"},
    ]
    for seed in range(first, first + 50):
        rng = random.Random(seed)
        with contextlib.suppress(SheetgenError):
            series = read(io.BytesIO(damaged(rng, written(seed)[0])), **rng.choice(options))
            assert np.isfinite(series.values[[0, -1]]).all()
