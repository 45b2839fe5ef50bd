"""Totals, balances, forecasts and other rows that are not like the rest."""

import calendar
from datetime import date, timedelta

import pytest

from sheetgen import SheetgenError

DAYS = [date(2021, 1, 1) + timedelta(at) for at in range(90)]
MONTHS = [date(2019 + at // 12, at % 12 + 1, 1) for at in range(24)]
VALUES = [100 + (at * 37) % 41 for at in range(24)]
SALES = [f"{day},Sale {at},100" for at, day in enumerate(DAYS)]
SUMS = [3100, 2800, 3100]


@pytest.fixture
def monthly(read_text):
    return lambda rows: read_text(["Date,Memo,Amount", *rows], aggregate="sum", frequency="monthly")


def every_day(**amounts):
    return [f"{day},{name.replace('_', ' ')},{amount}" for day in DAYS for name, amount in amounts.items()]


def noted(series, *words):
    """Whether one note has all of these words."""
    return any(all(word in note for word in words) for note in series.notes)


SUBTOTALS = [
    *SALES[:31],
    "2021-01-31,Total January,3100",
    *SALES[31:59],
    "2021-02-28,Total February,2800",
    *SALES[59:],
    "2021-03-31,Total March,3100",
]


@pytest.mark.parametrize(
    "rows",
    [
        [*SALES, "2021-03-31,TOTAL,9000"],
        ["2021-01-01,Grand total,9000", *SALES],
        SUBTOTALS,
        [*SUBTOTALS, "2021-03-31,Grand total,9000"],
        every_day(Food=60, Toys=40, Day_total=100),
        every_day(Total_Wine=30, Food=45, Toys=25, Total=100),
        every_day(A=30, North_total=30, B=45, C=25, South_total=70, Total=100),
        every_day(Food=60, Toys=40, Total=130),
        every_day(Food=60, Toys=40, Somme=100),
    ],
)
def test_a_total_that_adds_up_is_left_out(monthly, rows):
    series = monthly(rows)
    assert series.values.tolist() == SUMS
    assert noted(series, "Left out")


@pytest.mark.parametrize("name", ["Total", "Total_Wine"])
def test_a_customer_is_no_total(monthly, name):
    series = monthly(every_day(Shell=45, BP=25, **{name: 30}))
    assert series.values.tolist() == SUMS
    assert noted(series, "Counted", "Total")


def test_a_customer_named_like_a_statistic_stays(monthly):
    assert monthly(every_day(Ann=20, Bo=10, Max=70)).values.tolist() == SUMS


def test_one_payment_that_adds_up_by_chance_stays(monthly):
    rows = [f"{day},Total Wine #{at},{60 if at == 5 else 40}" for at, day in enumerate(DAYS)]
    assert monthly(rows + every_day(A=35, B=25)).values.tolist() == [3120, *SUMS[1:]]


def test_a_total_with_a_date_of_its_own(read_text):
    assert read_text(["Date,Memo,Amount", *SALES, "2021-04-01,Total,9000"]).values.tolist() == [100] * 90


def test_balances_are_noted(monthly):
    series = monthly(["2021-01-01,Opening balance,500", *SALES, "2021-03-31,Balance c/f,9500"])
    assert noted(series, "'Opening balance' (row 2)", "'Balance c/f' (row 93)")


def test_several_currencies_are_noted(monthly):
    assert noted(monthly(every_day(USD=1, JPY=150)), "mix USD and JPY")
    assert not noted(monthly(every_day(USD=1)), "mix")


def test_weeks_summed_into_months_are_noted(read_text):
    lines = [f"{date(2021, 1, 4) + timedelta(7 * at)},700" for at in range(60)]
    assert noted(read_text(lines, aggregate="sum", frequency="monthly"), "look like a season")
    assert not noted(read_text(lines, aggregate="mean", frequency="monthly"), "look like a season")


LABELS = [f"{month:%b %Y}" for month in MONTHS]
STATUS = ["Actual"] * 21 + ["Forecast"] * 3
MERGED = ["Actual", *[""] * 20, "Forecast", "", ""]


def down(*columns):
    return [",".join(map(str, cells)) for cells in zip(*columns, strict=True)]


def across(*rows):
    return [",".join(map(str, cells)) for cells in rows]


@pytest.mark.parametrize(
    "lines",
    [
        down(LABELS[:21] + [f"{label} (Forecast)" for label in LABELS[21:]], VALUES),
        ["Month,Type,Sales", *down(LABELS, STATUS, VALUES)],
        ["Month,Sales,Note", *down(LABELS, VALUES, [""] * 21 + STATUS[21:])],
        across(["", *STATUS], ["", *LABELS], ["Sales", *VALUES]),
        across(["", *MERGED], ["", *LABELS], ["Sales", *VALUES]),
        across(["", *LABELS], ["", *STATUS], ["Sales", *VALUES]),
    ],
)
def test_forecasts_are_named(read_text, lines):
    series = read_text(lines)
    assert series.values.tolist() == VALUES
    assert noted(series, "3 periods (Oct 2020 to Dec 2020)", "'Forecast'")


def test_a_year_of_forecasts_in_a_grid_is_named(read_text):
    rows = down(calendar.month_abbr[1:], VALUES[:12], VALUES[12:])
    assert noted(read_text([",Actual,Budget", "Month,2019,2020", *rows]), "Jan 2020 to Dec 2020", "'Budget'")


def test_a_shop_called_target_is_no_forecast(monthly):
    assert not noted(monthly(every_day(Target=60, Costco=40)), "marked")


def test_a_last_period_that_is_not_over(read_text):
    assert noted(read_text(down([*LABELS[:-1], "Dec 2020 (MTD)"], VALUES)), "Dec 2020 has", "'MTD'")
    ends = [month.replace(day=calendar.monthrange(month.year, month.month)[1]) for month in MONTHS]
    assert noted(read_text(down([*ends[:-1], "2020-12-09"], VALUES)), "If Dec 2020 is not complete")
    assert read_text(down(ends, VALUES)).notes == ()
    assert noted(read_text(down(LABELS, [*VALUES[:-1], 0])), "The last value is 0")


def test_a_last_row_with_no_date(read_text):
    assert noted(read_text(["Month,Sales", *down([*LABELS[:-1], ""], VALUES)]), "row 25", "date is missing")


def test_the_periods_are_not_the_values(read_text):
    with pytest.raises(SheetgenError, match="'Month' holds the periods"):
        read_text(["Month,Sales", *down(LABELS, VALUES)], value="Month")


@pytest.mark.parametrize("first", [2020, 24])
def test_a_lone_column_that_may_start_with_its_year_or_length(read_text, first):
    assert noted(read_text(list(map(str, [first, *VALUES]))), f"Read {first} in row 1")


@pytest.mark.parametrize("header", ["Revenue by Date", "Due Date Amount"])
def test_amounts_under_a_header_that_mentions_a_date(read_text, header):
    amounts = [value * 400 for value in VALUES]
    assert read_text([f"Month,{header}", *down(LABELS, amounts)]).values.tolist() == amounts
    assert read_text([header, *map(str, amounts)]).values.tolist() == amounts
    with pytest.raises(SheetgenError, match="Choose one with value="):
        read_text([f"Month,{header},Cost", *down(LABELS, amounts, VALUES)])
