"""Rows become one value for each period: gaps, repeats, rolling up, and the limit on their number."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from sheetgen import SheetgenError, read

MONTHS = [f"{2019 + at // 12}-{at % 12 + 1:02}" for at in range(30)]


def table(without=(), empty=()):
    """Thirty months, of which those at the positions `without` have no row, and `empty` no value."""
    rows = (
        f"{month},{'' if at in empty else 10 + at}" for at, month in enumerate(MONTHS) if at not in without
    )
    return ["Month,Sales", *rows]


def sales(first, last, skip=(), each=2):
    """A list with `each` sales of 5 on every day."""
    days = [first + timedelta(at) for at in range((last - first).days + 1)]
    return ["Date,Amount", *(f"{day},5" for day in days if day not in skip for _ in range(each))]


def test_empty_values_and_absent_rows_are_both_gaps(read_text):
    series = read_text(table(without=[4], empty=[0, 1, 9, 29]))
    assert (len(series), series.start, series.first_season) == (27, datetime(2019, 3, 1), 3)
    assert np.flatnonzero(np.isnan(series.values)).tolist() == [2, 7]
    assert series.notes == (
        "Trimmed 2 empty periods at the start.",
        "Trimmed 1 empty period at the end.",
        "2 periods have no value and will be interpolated: May 2019 and Oct 2019.",
    )


def test_a_tenth_is_the_limit_unless_gaps_is_given(read_text):
    assert np.isnan(read_text(table(without=[3, 5, 7])).values).sum() == 3
    many = table(without=[3, 5, 7, 9])
    with pytest.raises(SheetgenError, match=r"more than a tenth of 30: Apr 2019, Jun 2019.*gaps="):
        read_text(many)
    series = read_text(many, gaps="interpolate")
    assert (np.isnan(series.values).sum(), series.gaps) == (4, "interpolate")
    assert read_text(many, gaps="zero").values[2:5].tolist() == [12, 0, 14]
    with pytest.raises(SheetgenError, match="1 period has no value: Apr 2019"):
        read_text(table(empty=[3]), gaps="error")


def test_a_repeated_period_needs_aggregate(read_text):
    lines = [*table(), "2019-03,8"]
    with pytest.raises(SheetgenError, match=r"Mar 2019 appears twice \(rows 4 and 32\).*aggregate='sum'"):
        read_text(lines)
    assert read_text(lines, aggregate="sum").values[2] == 20
    assert read_text(lines, aggregate="mean").values[2] == 10


def test_two_dates_in_one_month_of_monthly_data_are_a_repeat(read_text):
    with pytest.raises(SheetgenError, match="Mar 2019 appears twice"):
        read_text(["Month,Sales", *(f"{month}-01,5" for month in MONTHS), "2019-03-15,8"])


@pytest.mark.parametrize(
    ("frequency", "start", "values", "dropped"),
    [
        ("monthly", datetime(2021, 2, 1), [280, 310, 300, 310, 300], "Jan 2021 and Jul 2021"),
        ("quarterly", datetime(2021, 4, 1), [910], "2021 Q1 and 2021 Q3"),
        ("weekly", datetime(2021, 1, 18), [70] * 24, "2021-01-11 and 2021-07-05"),
    ],
)
def test_a_roll_up_drops_incomplete_ends(read_text, frequency, start, values, dropped):
    series = read_text(sales(date(2021, 1, 15), date(2021, 7, 6)), frequency=frequency, aggregate="sum")
    assert (series.start, series.values.tolist()) == (start, values)
    assert f"Dropped {dropped}" in series.notes[0]


def test_complete_ends_are_kept(read_text):
    assert (
        len(read_text(sales(date(2021, 1, 1), date(2021, 3, 31)), frequency="monthly", aggregate="sum")) == 3
    )
    # May 2021 starts on a Saturday and July ends on one.
    weekdays = [
        row
        for row in sales(date(2021, 5, 1), date(2021, 7, 31))[1:]
        if date.fromisoformat(row[:10]).weekday() < 5
    ]
    assert read_text(weekdays, frequency="monthly", aggregate="sum").values.tolist() == [210, 220, 220]
    sparse = [
        row
        for at, row in enumerate(sales(date(2021, 1, 3), date(2021, 6, 28), each=1)[1:])
        if at % 9 in (0, 5)
    ]
    series = read_text(sparse, frequency="monthly", aggregate="sum")
    assert len(series) == 6
    assert "Kept Jan 2021 and Jun 2021" in series.notes[0]


def test_regular_data_roll_up_by_their_own_steps(read_text):
    series = read_text(table(without=[0, 29]), frequency="quarterly", aggregate="sum")
    assert (series.start, len(series), series.values[0]) == (datetime(2019, 4, 1), 8, 13 + 14 + 15)
    hours = [f"{datetime(2021, 3, 1, 6) + timedelta(hours=at)},2" for at in range(100)]
    assert read_text(hours, frequency="daily", aggregate="sum").values.tolist() == [48] * 3


@pytest.mark.parametrize("lines", [table(without=[7]), table(empty=[7])])
def test_a_sum_that_lacks_a_part_is_noted(read_text, lines):
    assert any(
        "Aug 2019" in note or "row 9" in note
        for note in read_text(lines, frequency="quarterly", aggregate="sum").notes
    )


def test_a_day_with_no_transactions_asks(read_text):
    lines = sales(date(2021, 1, 1), date(2021, 2, 28), skip=[date(2021, 1, 20)])
    with pytest.raises(SheetgenError, match=r"no rows: 2021-01-20.*gaps='zero'"):
        read_text(lines, aggregate="sum")
    assert read_text(lines, aggregate="sum", gaps="zero").values[19] == 0
    assert np.isnan(read_text(lines, aggregate="sum", gaps="interpolate").values[19])


def test_timestamps_roll_up_to_days(read_text):
    lines = [
        f"2021-03-{day:02} {9 + (day * at) % 8}:{(day * 7 + at * 13) % 60:02},5"
        for day in range(1, 21)
        for at in range(3)
    ]
    with pytest.raises(SheetgenError, match="aggregate="):
        read_text(lines)
    for options in ({}, {"frequency": "daily"}):
        series = read_text(lines, aggregate="sum", **options)
        assert (series.frequency, series.values.tolist()) == ("daily", [15] * 20)


def test_a_panel_names_its_grouping_and_is_not_summed_with_its_own_total(read_text):
    groups = {"North": 2, "South": 3, "Total": 5}
    lines = [
        "Month,Region,Sales",
        *(f"{month},{name},{value}" for month in MONTHS for name, value in groups.items()),
    ]
    with pytest.raises(SheetgenError, match="by='Region'"):
        read_text(lines)
    assert read_text(lines, aggregate="sum").values.tolist() == [5] * 30
    assert any("fewer: Jan 2019" in note for note in read_text([lines[0], *lines[2:]], aggregate="sum").notes)


def test_a_date_given_once_for_its_group(read_text):
    lines = ["Month,Store,Sales", *(row for month in MONTHS for row in (f"{month},A,2", ",B,3", ",C,4"))]
    assert read_text(lines, aggregate="sum").values.tolist() == [9] * 30


def test_weekends(read_text):
    days = [date(2021, 3, 1) + timedelta(at) for at in range(28)]
    series = read_text([f"{day},{5 if day.weekday() < 5 else ''}" for day in days])
    assert (series.frequency, len(series)) == ("business", 20)
    with pytest.raises(SheetgenError, match="row 6 is on a weekend"):
        read_text([f"{day},5" for day in days], frequency="business")


def test_a_frequency_cannot_be_made_finer(read_text):
    with pytest.raises(SheetgenError, match="monthly and cannot be made daily"):
        read_text(table(), frequency="daily")


def test_another_period_makes_the_first_row_season_one(read_text):
    series = read_text(table(without=[0, 1]), period=6)
    assert (series.period, series.first_season, series.frequency) == (6, 1, "monthly")


def test_the_span_is_refused_before_it_is_allocated(read_text):
    lines = ["1021-01-01 00:00,1", "1021-01-01 01:00,1", "1021-01-01 02:00,1", "9021-01-01 00:00,2"]
    with pytest.raises(SheetgenError, match="more than the limit of 100,000"):
        read_text(lines, gaps="zero")


def test_the_limit_on_periods():
    assert len(read(np.ones(100_000))) == 100_000
    for data in (np.ones(100_001), range(10**12)):
        with pytest.raises(SheetgenError, match="limit of 100,000"):
            read(data)
