"""The rows that one written period covers."""

import pytest

from sheetgen import SheetgenError, read
from sheetgen.core.series import period_label
from sheetgen.reading import rows_of

KINDS = {
    "yearly": {"start": "2001"},
    "quarterly": {"start": "1985Q2"},
    "monthly": {"start": "2019-03"},
    "old": {"start": "1849-01"},
    "weekly": {"start": "2019-12-01", "frequency": "weekly"},
    "daily": {"start": "2020-02-27", "frequency": "daily"},
    "business": {"start": "2020-02-27", "frequency": "business"},
    "hourly": {"start": "2024-02-28", "frequency": "hourly"},
    "quarters": {"start": "Q3"},
    "months": {"start": "March"},
    "plain": {"period": 6},
}
SERIES = {kind: read(range(1, 41), **options) for kind, options in KINDS.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_every_label_names_its_own_row(kind):
    for row in range(60):
        assert rows_of(period_label(SERIES[kind], row), SERIES[kind], "since") == range(row, row + 1)


@pytest.mark.parametrize(
    ("kind", "texts", "start", "stop"),
    [
        ("monthly", ["2020", "FY2020"], 10, 22),
        ("monthly", ["2019"], -2, 10),
        ("monthly", ["2020Q2", "Q2-20", "Apr-Jun 2020"], 13, 16),
        ("monthly", ["2020-03", "2020M03", "202003", "Mar-20", "März 2020", "mars 2020", "03/2020"], 12, 13),
        ("monthly", ["2020-03-31", "31.03.2020", "3/31/20", "20200331", "43921", "2020-W11"], 12, 13),
        ("monthly", ["2020.3", "2020.03"], 12, 13),
        ("monthly", ["2020.10"], 19, 20),
        ("old", ["Feb-49"], 1, 2),
        ("yearly", ["2003", "2003/04", "2003-12-31"], 2, 3),
        ("quarterly", ["1985-09", "3Q85", "1985.3"], 1, 2),
        ("weekly", ["2020"], 5, 57),
        ("weekly", ["2019-12-14"], 1, 2),
        ("daily", ["2020-03"], 3, 34),
        ("daily", ["2020-W10"], 4, 11),
        ("daily", ["2020-02-28 19:00"], 1, 2),
        ("business", ["2020-03"], 2, 24),
        ("business", ["2020-02-29", "2020-03-01 10:00"], 2, 2),
        ("hourly", ["2024-02-28T19", "2024-02-28 19:30", "2/28/2024 7 PM"], 19, 20),
        ("hourly", ["2024-02-29"], 24, 48),
        ("quarters", ["Year 2"], 2, 6),
        ("months", ["year 1 q2"], 1, 4),
        ("plain", ["5", "Period 5"], 4, 5),
    ],
)
def test_spellings(kind, texts, start, stop):
    for text in texts:
        found = rows_of(text, SERIES[kind], "since")
        assert (found.start, found.stop) == (start, stop), text


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *(("monthly", text) for text in ("", "soon", "March", "2020-13", "5", "01/02/2020", "Year 2 Q3")),
        *(("plain", text) for text in ("0", "2020-01", "2020", "Year 2")),
        ("months", "Year 2 soon"),
    ],
)
def test_what_is_no_period_is_refused_under_the_option(kind, text):
    with pytest.raises(SheetgenError, match="until=") as caught:
        rows_of(text, SERIES[kind], "until")
    assert caught.value.option == "until"


def test_start_takes_the_languages_that_the_other_periods_do():
    assert str(read([3, 5, 4], start="März 2020").start) == "2020-03-01 00:00:00"
