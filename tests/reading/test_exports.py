"""Whole files in the styles of reports, statistical programs and spreadsheets, with known series."""

import io
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from sheetgen import SheetgenError, read
from sheetgen.core.timeline import MONTHS

DATES = [date(2019 + at // 12, at % 12 + 1, 1) for at in range(36)]
SALES = [900 + 7 * at + 31 * (at * 5 % 12) for at in range(36)]
ROWS = list(zip(DATES, SALES, strict=True))
YEARS = {2019 + at: SALES[12 * at : 12 * at + 12] for at in range(3)}


def assert_sales(series):
    assert (series.values.tolist(), series.start, series.period) == (SALES, datetime(2019, 1, 1), 12)


def said(series):
    return " ".join(series.notes)


@pytest.mark.parametrize("written", ["{}.-", "{}.–", "{},-", "{},--", "CHF {}.–", "{},- €"])
def test_a_dash_for_no_cents_is_no_minus(read_text, written):
    assert_sales(read_text(["Monat;Umsatz", *(f"{day};{written.format(sales)}" for day, sales in ROWS)]))


@pytest.mark.parametrize("written", ["1.250,-", "1.250.-", "1,250.-", "1'250.-"])
def test_a_mark_before_a_dash_for_no_cents_parts_thousands(read_text, written):
    assert read_text(["Monat;Umsatz", *(f"{day};{written}" for day in DATES)]).values[0] == 1250


def test_a_stray_nul_is_a_fault_in_its_own_row(read_text):
    lines = ["Month,Sales", *(f"{day},{sales}" for day, sales in ROWS)]
    lines[10] = f"{DATES[9]},12\x003"
    with pytest.raises(SheetgenError, match="In row 11, '12\ufffd3' is not a number"):
        read_text(lines)


def test_a_stray_nul_in_a_remark_shifts_no_cell(read_text):
    lines = ["Month,Remark,Sales", *(f"{day},ok,{sales}" for day, sales in ROWS)]
    lines[10] = lines[10].replace("ok", "o\0k")
    assert_sales(read_text(lines))


def saved_by_library(rows, result=None):
    """An .xlsx file whose formulas hold `result`, or else the library's placeholder."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        if result:
            sheet.write_formula(1, 1, f"={result}", None, result)
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (lambda day, sales: [str(day), f"={sales}"], "In row 2, 'Sales' is a formula with no saved result"),
        (lambda day, sales: [str(day), "=1" if day.month == 5 else sales], "In row 6, 'Sales' is a formula"),
        (lambda day, sales: ["=A1" if day.month > 1 else str(day), sales], "In row 3, .* no saved result"),
        (lambda day, sales: ["=X1", "=Y1"], "no saved result"),
        (lambda day, sales: [str(day), "=C2*2", sales], r"'Sales' \(2\) and 'Units' \(3\)"),
    ],
)
def test_a_placeholder_result_is_not_a_zero(row, message):
    rows = [row(*pair) for pair in ROWS]
    with pytest.raises(SheetgenError, match=message):
        read(saved_by_library([["Month", "Sales", "Units"][: len(rows[0])], *rows]))


def test_a_zero_among_real_results_is_a_zero():
    rows = [["Month", "Sales"], *([str(day), "=0" if day == DATES[4] else sales] for day, sales in ROWS)]
    assert read(saved_by_library(rows, result=5)).values[[0, 4]].tolist() == [5, 0]


@pytest.mark.parametrize(
    ("values", "note"),
    [
        ([0] * 36, "Every value is 0."),
        (SALES[:31] + [0] * 5, "The last 5 values are 0."),
        ([0, *SALES[1:31]] + [0] * 5, ""),
        ([*SALES[:35], 99999], "Read 99999 in row 37 as a number."),
    ],
)
def test_values_that_may_stand_for_none_are_kept_and_noted(read_text, values, note):
    series = read_text(["Month,Sales", *(f"{day},{x}" for day, x in zip(DATES, values, strict=True))])
    assert series.values.tolist() == values
    assert said(series).startswith(note) if note else not series.notes


@pytest.mark.parametrize("flagged", [(34, 35), (17,)])
def test_flags_between_periods_that_run_across(workbook, flagged):
    periods = ["TIME", *(cell for day in DATES for cell in (f"{day:%Y-%m}", None))]
    values = [cell for at, sales in enumerate(SALES) for cell in (sales, "p" if at in flagged else None)]
    assert_sales(read(workbook(Data=[periods, ["Germany", *values]])))


def test_a_dated_row_parted_from_the_table_is_noted(read_text):
    series = read_text(
        ["Month,Sales", *(f"{day},{x}" for day, x in ROWS), "", "Month,Estimate", "2022-01-01,9"]
    )
    assert_sales(series)
    assert "left out other figures in rows 40" in said(series)


@pytest.mark.parametrize(
    "lines",
    [
        ["Year  Month  Sales", *(f"{d.year if d.month == 1 else '':4}  {d:%b}    {x:5}" for d, x in ROWS)],
        [f"{d.year if d.month == 1 else '':4}  {d.month:<2}    {x}" for d, x in ROWS],
        ["Month    Sales", *(f"{d:%Y-%m}  {x:,}".replace(",", " ") for d, x in ROWS)],
        ["Period,Sales", *(f"{d:%Y %b},{x}" if d.month == 1 else f"{d:%b},{x}" for d, x in ROWS)],
        ["Period,Sales", *(f"{d:%Y %b},{x}" if d.month == 12 else f"{d:%b},{x}" for d, x in ROWS[::-1])],
        [
            "Year,Month,Note,Sales",
            *(f"{d.year},{d.month},{'annual sale' * (d.month == 12)},{x}" for d, x in ROWS),
        ],
        ["Year,Month,mm", *(f"{d.year},{d.month},{x}" for d, x in ROWS)],
        ["Month,Sales", f",{sum(SALES)},Grand total", *(f"{d:%Y%m},{x}" for d, x in ROWS)],
        [",Sales", *(f"{d:%Y%m},{x}" for d, x in ROWS), "", ",Sales", *(f"{year},7" for year in YEARS)],
        [
            "2019 2021",
            *(" ".join(map(str, [year, *row])) for year, row in YEARS.items()),
            "-99.9",
            "An index",
        ],
        ["Year,J,F,M,A,M,J,J,A,S,O,N,D", *(",".join(map(str, [year, *row])) for year, row in YEARS.items())],
        [
            "Month,Sales 2019,Sales 2020,Sales 2021",
            *(",".join(map(str, [name, *SALES[at::12]])) for at, name in enumerate(MONTHS)),
        ],
        [
            f"{stub:4}" + "".join(f"{cell:>6}" for cell in cells[part])
            for part in (slice(8), slice(8, 12))
            for stub, cells in {"": [name[:3] for name in MONTHS], **YEARS}.items()
        ],
    ],
    ids=lambda lines: lines[0][:24],
)
def test_layouts(read_text, lines):
    assert_sales(read_text(lines))


def test_a_grid_whose_months_are_dates(workbook):
    rows = [["Year", *DATES[:12]], *([year, *row] for year, row in YEARS.items())]
    assert_sales(read(workbook(Data=rows)))
    assert_sales(read(workbook(Data=[["Month", *YEARS], *list(zip(*rows, strict=True))[1:]])))


def test_rain_in_mm_is_no_second_column_of_months(read_text):
    with pytest.raises(SheetgenError, match=r"'mm' \(3\) and 'Temp' \(4\)"):
        read_text(["Year,Month,mm,Temp", *(f"{d.year},{d.month},{x % 90},{x / 100}" for d, x in ROWS)])


def test_a_ledger_is_read_through_its_sections(read_text):
    lines = ["Date,Memo,Amount"]
    for account in ("Rent", "Food"):
        lines += [account, *(f"{d},paid,{x / 2}" for d, x in ROWS), f"Total {account},,{sum(SALES) / 2}", ""]
    assert_sales(read_text(lines, aggregate="sum"))


@pytest.mark.parametrize(("name", "times"), [("All regions", 1), ("Total of all stores", 1), ("World", 2)])
def test_a_group_that_is_the_sum_of_the_others(read_text, name, times):
    lines = [line for d, x in ROWS for line in (f"{d},A,{x - 100}", f"{d},B,100", f"{d},{name},{x}")]
    series = read_text(["Month,Region,Sales", *lines], aggregate="sum")
    assert series.values.tolist() == [times * sales for sales in SALES]
    assert repr(name) in said(series)


def test_a_group_is_no_total_for_its_name_alone(read_text):
    lines = [line for d, x in ROWS for line in (f"{d},A,{x - 9}", f"{d},B,4", f"{d},All other stores,5")]
    assert_sales(read_text(["Month,Region,Sales", *lines], aggregate="sum"))


@pytest.mark.parametrize(
    ("label", "frequency"),
    [
        (lambda t: f"{t:%a %b %d %Y %H:%M:%S} GMT+0100 (Central European Standard Time)", "hourly"),
        (lambda t: f"{t:%d%b%Y:%H:%M:%S}".upper(), "hourly"),
        (lambda t: f"{t:%d.%m.%Y %H:%M} - {t + timedelta(hours=1):%d.%m.%Y %H:%M}", "hourly"),
        (lambda t: f"{MONTHS[t.month + 1]} Qtr {t.year}", "quarterly"),
        (lambda t: f"{t:%b} to {MONTHS[t.month + 1]} {t.year}", "quarterly"),
        (lambda t: f"{t:%b %Y}" + " 1/" * (t.year == 2021), "quarterly"),
    ],
)
def test_labels(read_labels, label, frequency):
    hours = [datetime(2019, 1, 20) + timedelta(hours=at) for at in range(72)]
    moments = hours if frequency == "hourly" else [datetime(day.year, day.month, 1) for day in DATES[::3]]
    series = read_labels(map(label, moments))
    assert (series.frequency, series.start, len(series)) == (frequency, moments[0], len(moments))


@pytest.mark.parametrize(
    ("dates", "hint"),
    [
        ([*DATES[:15], date(2002, 4, 1), *DATES[16:]], "The date in row 17 lies far from the rest"),
        ([date(day.year, 1, day.month) for day in DATES], "swapped the day and the month"),
        ([date(2024, day.month, day.year - 2000) for day in DATES], "months such as Jan-19 for days"),
    ],
)
def test_gaps_that_come_from_wrong_dates_say_so(read_labels, dates, hint):
    with pytest.raises(SheetgenError, match=hint):
        read_labels(dates)


def test_frames_as_mappings_and_as_grids():
    frame = pd.DataFrame({"Month": DATES, "Sales": SALES})
    assert_sales(read(frame.to_dict()))
    assert_sales(read(frame.set_index("Month").to_dict()))
    assert_sales(read(pd.DataFrame(YEARS, index=np.arange(1, 13))))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Weekday", lambda at, sales: sales),
        ("Day", lambda at, sales: sales % 300),
        ("Season", lambda at, sales: sales * 30),
        ("Index", lambda at, sales: 100 + at),
    ],
)
def test_values_under_a_misleading_header_are_not_passed_over(read_text, header, value):
    lines = [f"{day},{value(at, sales)},{sales / 8}" for at, (day, sales) in enumerate(ROWS)]
    with pytest.raises(SheetgenError, match=rf"'{header}' \(2\) and 'Other' \(3\)"):
        read_text([f"Date,{header},Other", *lines])


@pytest.mark.parametrize("mark", ".,")
def test_dates_with_dots_leave_the_decimal_mark_open(read_text, mark):
    with pytest.raises(SheetgenError, match="decimal='point' or decimal='comma'"):
        read_text(["Monat,Umsatz", *(f'{day:%d.%m.%Y},"2{mark}{sales % 1000:03}"' for day, sales in ROWS)])


def test_fractions_and_typed_percentages_do_not_mix(workbook):
    rows = [[day, "12%" if day.month == 5 else 0.11] for day in DATES]
    with pytest.raises(SheetgenError, match="mixes percentages typed as text and fractions"):
        read(workbook(Data=[["Month", "Rate"], *rows]))


def test_a_dash_repeats_the_year_and_a_letter_may_follow_it(read_text, read_labels):
    lines = [f"{day.year if day.month == 1 else '-'},{day:%b},{sales}" for day, sales in ROWS]
    assert_sales(read_text(["Year,Month,Sales", *lines]))
    assert read_labels(f"Q{at % 4 + 1} {2019 + at // 4}A" for at in range(12)).start == datetime(2019, 1, 1)
