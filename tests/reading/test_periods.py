"""Periods are read in every form in which people write them, in one column or in several."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from babel.dates import format_date

from sheetgen import SheetgenError


def months(count=30, year=2019, month=3, step=1):
    """The first days of months that are `step` apart."""
    return [
        date(year + (month - 1 + at * step) // 12, (month - 1 + at * step) % 12 + 1, 1) for at in range(count)
    ]


def every(count, start=datetime(2021, 3, 1), **step):
    return [start + at * timedelta(**step) for at in range(count)]


def month_end(day):
    return (day + timedelta(32)).replace(day=1) - timedelta(1)


def quarter(day):
    return (day.month + 2) // 3


def assert_reads(series, count, frequency, start):
    """The series must have the values that `read_labels` writes, in their order and with no gap."""
    assert series.values.tolist() == [100 + 3 * at for at in range(count)]
    assert (series.frequency, series.start) == (frequency, start)


MONTH_FORMS = [
    "%Y-%m",
    "%Y-%m-%d",
    "%Y/%m",
    "%Y/%m/%d",
    "%Y.%m",
    "%m/%Y",
    "%m.%Y",
    "%m-%Y",
    "%b-%y",
    "%b %y",
    "%b '%y",
    "%b%y",
    "%y-%b",
    "%y-%m",
    "%m/%y",
    "%b %Y",
    "%B %Y",
    "%B, %Y",
    "%b. %Y",
    "%Y %b",
    "%Y-%B",
    "%YM%m",
    "%Ym%m",
    "%Y-M%m",
    "%Y%m",
    "%Y%m%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%y-%m-%d",
    "%d-%b-%y",
    "%d%b%Y",
    "%d %B %Y",
    "%B %d, %Y",
    "%A, %B %d, %Y",
    "%a %d/%m/%Y",
    "%Y-%m-%d 00:00:00",
    "%Y-%m-%dT00:00:00.000Z",
    "%m/%d/%Y 12:00:00 AM",
    "%Y-%m-15",
    "%Y年%m月",
    "%Y年%m月%d日",
    "%b %Y (p)",
    "%Y-%m*",
    "%B 1st, %Y",
    "%Y. %m. %d.",
]


@pytest.mark.parametrize("form", MONTH_FORMS)
@pytest.mark.parametrize("header", ["Month", "When"])
def test_months(read_labels, form, header):
    series = read_labels([day.strftime(form) for day in months()], header)
    assert_reads(series, 30, "monthly", datetime(2019, 3, 1))
    assert (series.period, series.first_season) == (12, 3)


@pytest.mark.parametrize(
    "write",
    [
        month_end,
        lambda day: f"{day.year + (day.month - 1) / 12:.2f}",
        lambda day: f"{day.year + (day.month - 1) / 12:.7g}",
        lambda day: f"{day.year + (day.month - 0.5) / 12:.4f}",
        lambda day: f"{day.year + day.month / 100:.6g}",
        lambda day: (day - date(1899, 12, 30)).days,
        lambda day: (month_end(day) - date(1904, 1, 1)).days,
        lambda day: (day - date(1970, 1, 1)).days * 86400,
        lambda day: (day - date(1970, 1, 1)).days * 86400_000,
        lambda day: day + timedelta(-day.weekday() % 7),
        lambda day: month_end(day) - timedelta(max(month_end(day).weekday() - 4, 0)),
        lambda day: f"{day.year}-{day.month}",
        lambda day: f"{day:%Y-%m}" if day.year < 2020 else day,
        lambda day: (day - date(1899, 12, 30)).days if day.month == 7 else day,
        lambda day: f"{day - timedelta(1)}T{22 if 3 < day.month < 11 else 23}:00:00Z",
    ],
)
def test_months_written_otherwise(read_labels, write):
    assert_reads(read_labels(map(write, months()), "Date"), 30, "monthly", datetime(2019, 3, 1))


@pytest.mark.parametrize(
    "locale", ["de", "fr", "es", "it", "pt", "nl", "sv", "da", "fi", "pl", "cs", "hr", "ru", "el", "tr"]
)
@pytest.mark.parametrize("form", ["LLLL y", "LLL-yy", "d MMMM y"])
def test_month_names_in_other_languages(read_labels, locale, form):
    labels = [format_date(day, form, locale) for day in months()]
    assert_reads(read_labels(labels), 30, "monthly", datetime(2019, 3, 1))


@pytest.mark.parametrize(
    "form",
    [
        "{y} Q{q}",
        "{y}Q{q}",
        "{y}-Q{q}",
        "{y}q{q}",
        "Q{q} {y}",
        "Q{q}-{yy}",
        "Q{q}'{yy}",
        "{q}Q{yy}",
        "{yy}Q{q}",
        "{q}Q{y}",
        "Qtr {q} {y}",
        "Quarter {q}, {y}",
        "{y}-T{q}",
        "{y}K{q}",
        "{q}. Quartal {y}",
        "{y}.{q}",
        "{y}:{q}",
        "{y}{q}",
        "{y} {roman}",
        "{y}-{q}",
        "{y}/0{q}",
        "{decimal}",
        "{y}-{m:02}",
        "{y}-{middle:02}-15",
        "{y}-{last:02}-30",
        "{names} {y}",
        "01/{m:02}/{y}",
        "{m}/1/{y}",
    ],
)
def test_quarters(read_labels, form):
    labels = [
        form.format(
            y=day.year,
            yy=day.year % 100,
            q=quarter(day),
            m=day.month,
            middle=day.month + 1,
            last=day.month + 2,
            roman=["I", "II", "III", "IV"][quarter(day) - 1],
            decimal=day.year + (quarter(day) - 1) / 4,
            names=f"{day:%b}-{day + timedelta(70):%b}",
        )
        for day in months(14, month=7, step=3)
    ]
    series = read_labels(labels, "Quarter")
    assert_reads(series, 14, "quarterly", datetime(2019, 7, 1))
    assert series.first_season == 3


def test_thirteen_week_quarters_that_end_either_side_of_the_turn(read_labels):
    series = read_labels(day.date() for day in every(12, datetime(2019, 3, 30), weeks=13))
    assert_reads(series, 12, "quarterly", datetime(2019, 1, 1))


@pytest.mark.parametrize(
    "form", ["%G W%V", "%G-W%V", "%GW%V", "W%V %G", "Week %V, %G", "%G%V", "%G-%V", "%F", "Week of %F"]
)
def test_weeks_through_a_week_53(read_labels, form):
    series = read_labels([day.strftime(form) for day in every(70, datetime(2020, 2, 3), weeks=1)], "Week")
    assert_reads(series, 70, "weekly", datetime(2020, 2, 3))
    assert (series.period, series.first_season) == (52, 6)
    assert any("week 53" in note for note in series.notes)


def test_a_week_keeps_the_day_it_is_dated_by_even_over_a_holiday(read_labels):
    fridays = [day.date() for day in every(30, datetime(2021, 1, 8), weeks=1)]
    fridays[12] -= timedelta(1)
    series = read_labels(fridays)
    assert_reads(series, 30, "weekly", datetime(2021, 1, 8))
    assert any("row 14" in note for note in series.notes)


def test_days_business_days_and_hours(read_labels):
    days = every(40, days=1)
    assert_reads(read_labels(f"{day:%d/%m/%y}" for day in days), 40, "daily", days[0])
    assert_reads(read_labels(f"{day:%F}" for day in days[2:] if day.weekday() < 5), 28, "business", days[2])
    hours = every(60, datetime(2021, 3, 13, 5), hours=1)
    for form in ("%F %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H", "%FT%H:%M:%S+05:30", "%Y%m%dT%H:%M"):
        series = read_labels((hour.strftime(form) for hour in hours), "Time")
        assert_reads(series, 60, "hourly", hours[0])
        assert (series.period, series.first_season) == (24, 6)


def test_hours_as_rounded_serials_or_from_a_drifting_clock(read_labels):
    start = datetime(2021, 3, 1)
    assert_reads(read_labels((f"{44256 + at / 24:.5f}" for at in range(60)), "Date"), 60, "hourly", start)
    drifting = [hour + timedelta(seconds=at % 5 - 2) for at, hour in enumerate(every(60, hours=1))]
    assert_reads(read_labels(drifting), 60, "hourly", start)


@pytest.mark.parametrize(
    ("header", "write"),
    [("Time", "{:%H:%M}".format), ("Hour", lambda at: at.hour), ("Hour", lambda at: at.hour + 1)],
)
def test_the_hour_in_its_own_column(read_text, header, write):
    rows = [f"{hour:%F},{write(hour)},{100 + 3 * at}" for at, hour in enumerate(every(72, hours=1))]
    assert_reads(read_text([f"Date,{header},Load", *rows]), 72, "hourly", datetime(2021, 3, 1))


@pytest.mark.parametrize(
    ("moments", "said"),
    [
        (every(100, minutes=30), "30 minutes"),
        (every(30, days=14), "14 days"),
        (every(30, days=28), "28 days"),
        (months(10, step=6), "6 months"),
    ],
)
def test_other_regular_spacings_have_no_frequency(read_labels, moments, said):
    series = read_labels(moments)
    assert (len(series), series.frequency, series.period) == (len(moments), None, None)
    assert not np.isnan(series.values).any()
    assert any(said in note and "--period" in note for note in series.notes)
    assert read_labels(moments, period=2).period == 2


def test_a_six_day_week(read_labels):
    days = [day.date() for day in every(42, days=1) if day.weekday() < 6]
    with pytest.raises(SheetgenError, match=r"No Sun has a value.*gaps='zero'.*period= to 6") as caught:
        read_labels(days)
    assert caught.value.choices == ("zero",)
    assert "drops the dates" in " ".join(read_labels(days, period=6).notes)
    assert read_labels(days, period=6).values.tolist() == [100 + 3 * at for at in range(36)]
    assert read_labels(days, gaps="zero").values[6] == 0


@pytest.mark.parametrize("form", ["{}", "FY{}", "{}-12-31", "{}/{:02}"])
def test_years_have_no_period(read_labels, form):
    series = read_labels((form.format(year, (year + 1) % 100) for year in range(2001, 2011)), "Year")
    assert_reads(series, 10, "yearly", datetime(2001, 1, 1))
    assert series.period is None


@pytest.mark.parametrize(("year", "count"), [(1949, 144), (1995, 120), (1920, 240), (1900, 1440), (2001, 36)])
def test_two_digit_years_make_one_series_in_the_past(read_labels, year, count):
    series = read_labels(f"{day:%b-%y}" for day in months(count, year, 1))
    assert_reads(series, count, "monthly", datetime(year, 1, 1))
    assert str(year) in series.notes[0]


def test_start_corrects_a_guessed_century_or_date_system_and_nothing_else(read_labels):
    assert read_labels((f"{day:%b-%y}" for day in months()), start="1919-03").start == datetime(1919, 3, 1)
    serials = [(day - date(1904, 1, 1)).days for day in months()]
    assert read_labels(serials, "Date", start="2019-03").start == datetime(2019, 3, 1)
    assert read_labels(months(), start="2019-03").start == datetime(2019, 3, 1)
    with pytest.raises(SheetgenError, match="own dates"):
        read_labels(months(), start="2020-01")


def test_years_long_ago(read_labels):
    assert_reads(read_labels(months(30, 1659)), 30, "monthly", datetime(1659, 3, 1))


@pytest.mark.parametrize(
    ("labels", "frequency", "period", "first"),
    [
        ([f"Qtr {at % 4 + 1}" for at in range(2, 14)], "quarterly", 4, 3),
        ([f"{day:%B}" for day in months()], "monthly", 12, 3),
        ([f"{at // 12 + 1}-{at % 12 + 1:02}" for at in range(140)], "monthly", 12, 1),
        ([f"{at // 12 + 1}-{day:%b}" for at, day in enumerate(months(36, month=1))], "monthly", 12, 1),
        ([f"Year {at // 4 + 1} Q{at % 4 + 1}" for at in range(1, 13)], "quarterly", 4, 2),
        ([f"{day:%a}" for day in every(30, days=1)[2:]], "daily", 7, 3),
        ([f"Week {at + 1}" for at in range(110)], "weekly", 52, 1),
        ([f"Month {at + 1}" for at in range(30)], "monthly", 12, 1),
        ([f"Q{at + 1}" for at in range(12)], "quarterly", 4, 1),
    ],
)
def test_seasons_with_no_calendar_year(read_labels, labels, frequency, period, first):
    series = read_labels(labels)
    assert_reads(series, len(labels), frequency, None)
    assert (series.period, series.first_season) == (period, first)


def test_start_dates_seasons_but_cannot_change_them(read_labels):
    labels = [f"{day:%b}" for day in months()]
    assert (
        read_labels(labels, start="2019-03").start
        == read_labels(labels, start=2019).start
        == datetime(2019, 3, 1)
    )
    with pytest.raises(SheetgenError, match="start in Mar"):
        read_labels(labels, start="2019-01")


def test_days_with_no_year_need_start(read_labels):
    labels = [f"{day:%b %d}" for day in every(50, datetime(2021, 12, 1), days=1)]
    with pytest.raises(SheetgenError, match=r"no year.*start="):
        read_labels(labels)
    assert_reads(read_labels(labels, start="2021-12-01"), 50, "daily", datetime(2021, 12, 1))


def test_a_column_that_reads_well_both_ways_asks(read_labels):
    labels = [f"01/{number:02}/2020" for number in range(1, 13)]
    with pytest.raises(SheetgenError, match="dayfirst=True or monthfirst=True"):
        read_labels(labels)
    assert read_labels(labels, dayfirst=True).frequency == "monthly"
    assert read_labels(labels, monthfirst=True).frequency == "daily"


def test_dates_that_defy_the_order(read_labels):
    with pytest.raises(SheetgenError, match=r"mix day first and month first: 13/01/2020 \(row 3\)"):
        read_labels(["12/01/2020", "13/01/2020", "01/14/2020", "01/15/2020"])
    with pytest.raises(SheetgenError, match="row 14, '13/03/2021'"):
        read_labels([f"{day:%d/%m/%Y}" for day in every(20, days=1)], monthfirst=True)


def test_dates_that_a_spreadsheet_half_converted(read_labels):
    days = every(365, datetime(2021, 1, 1), days=1)
    series = read_labels(f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days)
    assert_reads(series, 365, "daily", days[0])


@pytest.mark.parametrize("row", [0, 10, 29])
@pytest.mark.parametrize("typo", ["2020-13-01", "2021-02-30", "2O20-01-01", "2020-01-0l"])
def test_a_mistyped_date_is_named_wherever_it_is(read_labels, row, typo):
    labels = months()
    labels[row] = typo
    with pytest.raises(SheetgenError, match=f"row {row + 2}, '{typo}'"):
        read_labels(labels)


def test_the_finest_of_several_blocks_is_read(read_text):
    rows = ["2019,1", "2020,2", *(f"{day.year} Q{quarter(day)},5" for day in months(10, step=3))]
    series = read_text([*rows, *(f"{day:%Y %b},{100 + 3 * at}" for at, day in enumerate(months()))])
    assert_reads(series, 30, "monthly", datetime(2019, 3, 1))
    assert "left out 12 rows" in series.notes[0]


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("Year,Month", lambda day: f"{day.year},{day.month}"),
        ("Month,Year", lambda day: f"{day:%b,%Y}"),
        ("Jahr,Monat", lambda day: f"{day:%y,%m}"),
        ("A,B", lambda day: f"{day.year},{day.month}"),
        ("Year,Period", lambda day: f"{day:%Y,M%m}"),
        ("Year,Period", lambda day: f"{day.year},{day.month}"),
        ("Year,Quarter,Month", lambda day: f"{day.year},Q{quarter(day)},{day.month}"),
        ("Year,Month,Day", lambda day: f"{day.year},{day.month},1"),
        ("Year,Month,Date", lambda day: f"{day.year},{day.month},{day}"),
        (
            "year,month,decimal date",
            lambda day: f"{day.year},{day.month},{day.year + (day.month - 0.5) / 12:.3f}",
        ),
        (
            "Year,Month",
            lambda day: f"{day.year if day.month == 1 or day == date(2019, 3, 1) else ''},{day:%B}",
        ),
        ("Year,Month", lambda day: f"{day.year if day.month == 1 else ''},{day.month}"),
        ("Year,Month", lambda day: f"{2019 if day == date(2019, 3, 1) else ''},{day:%b}"),
        ("Year,Month", lambda day: f"FY{day.year + (day.month > 6)},{day:%b}"),
        ("Year,Month", lambda day: f"{(year := day.year - (day.month < 4))}/{year % 100 + 1},{day:%b}"),
        ("Year,Month", lambda day: f"{day.year - (day.month < 3)},{day:%b}"),
        ("Start,End", lambda day: f"{day},{month_end(day)}"),
        ("Released,Month", lambda day: f"2022-05-05,{day}"),
    ],
)
def test_periods_in_several_columns(read_text, header, write):
    rows = [f"{write(day)},{100 + 3 * at}" for at, day in enumerate(months())]
    assert_reads(read_text([f"{header},Sales", *rows]), 30, "monthly", datetime(2019, 3, 1))


def test_a_panel_that_repeats_one_year_is_not_taken_for_several(read_text):
    rows = [f"{store},2020,{day:%b},1" for store in "AB" for day in months(12, month=1)]
    assert read_text(["Store,Year,Month,Sales", *rows], aggregate="sum").values.tolist() == [2] * 12


def test_a_thirteenth_month_is_the_years_average(read_text):
    rows = [f"{year},M{month:02},{month}.5" for year in (2019, 2020) for month in range(1, 14)]
    assert (
        read_text(["Year,Period,Value", *rows]).values.tolist() == [month + 0.5 for month in range(1, 13)] * 2
    )


def test_thirteen_periods_a_year(read_text):
    series = read_text(
        ["Year,Period,Sales", *(f"{2019 + at // 13},{at % 13 + 1},{at * 2}" for at in range(2, 40))]
    )
    assert (len(series), series.period, series.first_season, series.frequency) == (38, 13, 3, None)


def test_a_mistyped_year_is_named(read_text):
    rows = [f"{day:%Y,%b},{at}.5" for at, day in enumerate(months())]
    rows[14] = rows[14].replace("2020", "2O20")
    with pytest.raises(SheetgenError, match="row 16, '2O20 May'"):
        read_text(["Year,Month,Sales", *rows])


def test_two_unrelated_columns_of_dates_ask(read_text):
    rows = [f"{day:%F},{day + timedelta(lag):%F},5" for day in every(20, days=1) for lag in (1, 3)]
    with pytest.raises(SheetgenError, match=r"'Ordered' \(1\) and 'Shipped' \(2\).*date="):
        read_text(["Ordered,Shipped,Amount", *rows], aggregate="sum")
    assert len(read_text(["Ordered,Shipped,Amount", *rows], aggregate="sum", date="shipped")) == 22


def test_unknown_labels_are_not_passed_over_in_silence(read_labels):
    labels = [f"P{at}/X" for at in range(12)]
    with pytest.raises(SheetgenError, match="not a known form of date"):
        read_labels(labels, "Date")
    assert "taken in order" in read_labels(labels, "Date", period=4).notes[0]


def test_opening_hours_and_months(read_labels):
    hours = [hour for hour in every(24 * 14, hours=1) if 9 <= hour.hour < 17 and hour.weekday() < 5]
    summers = [day for day in months(60) if 4 <= day.month <= 9]
    for labels, period in ((hours, 8), (summers, 6)):
        with pytest.raises(SheetgenError, match=f"period= to {period}"):
            read_labels(labels)
        assert read_labels(labels, period=period).values.tolist() == [
            100 + 3 * at for at in range(len(labels))
        ]


@pytest.mark.parametrize(
    ("header", "write", "period", "first"),
    [
        ("time", lambda at: f"{1 + (at + 2) / 12:.6f}", 12, 3),
        ("time", lambda at: f"{1970 + at / 52:.6f}", 52, 1),
        ("time", lambda at: f"{1 + at / 7:.6f}", 7, 1),
        (
            "Year,Season",
            lambda at: f"{2000 + at // 4},{['Winter', 'Spring', 'Summer', 'Fall'][at % 4]}",
            4,
            1,
        ),
        ("Year,Quarter", lambda at: f"{2000 + at // 4},{['1st', '2nd', '3rd', '4th'][at % 4]}", 4, 1),
        ("Year,Quarter,Period", lambda at: f"{'' if at % 4 else at // 4 + 1},{at % 4 + 1},{at + 1}", 4, 1),
        ("Quarter", lambda at: f"{2000 + at // 4}/{at // 4 + 1:02} Q{at % 4 + 1}", 4, 1),
        ("Week,Day", lambda at: f"{at // 5 + 1},{['Mon', 'Tue', 'Wed', 'Thu', 'Fri'][at % 5]}", 5, 1),
        ("Day,Hour", lambda at: f"{at // 24 + 1},{at % 24}", 24, 1),
        ("Time", lambda at: f"{(at + 5) % 24}:00", 24, 6),
        ("Time", lambda at: f"{datetime(2021, 1, 1) + timedelta(hours=at):%Y-%m-%dT%H}", 24, 1),
    ],
)
def test_cycles_as_textbooks_and_r_write_them(read_text, header, write, period, first):
    series = read_text([f"{header},Sales", *(f"{write(at)},{100 + 3 * at}" for at in range(60))])
    assert series.values.tolist() == [100 + 3 * at for at in range(60)]
    assert (series.period, series.first_season) == (period, first)


@pytest.mark.parametrize("row", [0, 29])
def test_a_mistyped_month_name_at_either_end_is_named(read_labels, row):
    labels = [f"{day:%B}" for day in months()]
    labels[row] = {0: "Mrach", 29: "Agust"}[row]
    with pytest.raises(SheetgenError, match=f"row {row + 2}, '{labels[row]}'"):
        read_labels(labels)


def four_weekly(count, longer):
    """First days from 30 December 2019. The period `longer`, from 1, has a fifth week."""
    return [date(2019, 12, 30) + timedelta(weeks=4 * at + (at >= longer)) for at in range(count)]


@pytest.mark.parametrize(("count", "longer"), [(39, 26), (104, 13), (9, 4)])
def test_thirteen_periods_with_a_53rd_week(read_labels, count, longer):
    days = four_weekly(count, longer)
    series = read_labels(days, period=13)
    assert (series.frequency, series.values.tolist()) == (None, [*range(100, 100 + 3 * count, 3)])
    assert series.notes == (f"A period has five weeks before {days[longer]}. Its figure was taken as it is.",)


def test_a_year_after_a_53rd_week_keeps_its_own_periods(read_labels):
    series = read_labels(four_weekly(52, 26), since=2022, until="2023-01-01")
    assert (series.start.date(), series.values[0], len(series)) == (date(2022, 1, 3), 178, 13)


def test_a_53rd_week_on_a_row_of_its_own_is_refused(read_text, read_labels):
    days = four_weekly(39, 26)
    with pytest.raises(SheetgenError, match="not evenly spaced"):
        read_labels(sorted([*days, days[26] - timedelta(weeks=1)]))
    rows = [f"{2020 + at // 13},{at % 13 + 1},{100 + at}" for at in range(39)]
    for number in (14, 53):
        with pytest.raises(SheetgenError, match=f"row 28, period {number} looks like a 53rd week"):
            read_text(["Year,Period,Sales", *rows[:26], f"2021,{number},30", *rows[26:]])
    assert (
        read_text(
            ["Year,Period,Sales", *(f"{2020 + at // 14},{at % 14 + 1},{at}" for at in range(30))]
        ).period
        == 14
    )


def test_a_period_and_its_number_of_weeks(read_text):
    rows = [f"{2020 + at // 13},P{at % 13 + 1:02},{4 + (at == 25)},{100 + at}" for at in range(39)]
    series = read_text(["Year,Period,Weeks,Sales", *rows])
    assert (series.period, series.values.tolist()) == (13, [*range(100, 139)])


def test_a_thirteenth_month_is_told_how_to_be_a_period(read_labels):
    with pytest.raises(SheetgenError, match=r"'2020-13' is not a valid.*headed Year and Period"):
        read_labels([f"{2020 + at // 13}-{at % 13 + 1:02}" for at in range(39)])
