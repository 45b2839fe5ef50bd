import calendar
import re
from datetime import datetime

import numpy as np
import pytest

from sheetgen import SheetgenError

NAMES = list(calendar.month_abbr)[1:]
VALUES = [100 + (at * 37) % 41 + at / 2 for at in range(36)]
MONTHS = [f"{2019 + at // 12}-{at % 12 + 1:02}" for at in range(36)]
ROWS = [f"{month},{value}" for month, value in zip(MONTHS, VALUES, strict=True)]
YEARS = {2019 + at: VALUES[12 * at : 12 * at + 12] for at in range(3)}
HEADER = "Month,Sales"


def line(*cells):
    return ",".join(map(str, cells))


def by_year(write):
    return [text for year, values in YEARS.items() for text in write(year, list(map(line, NAMES, values)))]


DOWN = {
    "title": ["Sales by month", "", HEADER, *ROWS],
    "dated title": ["December 2021", HEADER, *ROWS],
    "properties": ["Exported,2022-01-05", "Rows,36", "By,Kim", "", HEADER, *ROWS],
    "comments": ["# made in 2022, by hand", HEADER, *ROWS[:5], "# checked", *ROWS[5:]],
    "units": [HEADER, ",(EUR)", *ROWS],
    "groups": ["When,Figures", HEADER, *ROWS],
    "total": [HEADER, *ROWS, "Total,4000"],
    "unlabelled total": [HEADER, *ROWS, ",4000"],
    "total on top": [HEADER, "Total,4000", *ROWS],
    "footer": [HEADER, *ROWS, "", "Source: accounts", "2022-01-05"],
    "subtotals": [HEADER, *ROWS[:12], "Total 2019,1", "", *ROWS[12:24], "2020 total,2", "", *ROWS[24:]],
    "quarter subtotals": [HEADER, *ROWS[:3], "Q1 2019,1", *ROWS[3:6], "Q2,1", *ROWS[6:]],
    "table below": [HEADER, *ROWS, "", "Month,Forecast", "2022-01,1", "2022-02,2", "2022-03,3"],
    "table right below": [HEADER, *ROWS, "Year,Total", "2019,1", "2020,2", "2021,3"],
    "same table below": [HEADER, *ROWS, "", "Budget", HEADER, *(f"{month},1" for month in MONTHS)],
    "table above": ["Year,Total", "2019,1", "2020,2", "2021,3", "", HEADER, *ROWS],
    "pages": [HEADER, *ROWS[:20], "", "Page 2", HEADER, *ROWS[20:]],
    "empty rows": [HEADER, "", *ROWS[:9], ",", "  ", *ROWS[9:], ",", ","],
    "offset": ["", *(f",,{row}," for row in [HEADER, *ROWS])],
    "empty column": [row.replace(",", ",,") for row in [HEADER, *ROWS]],
    "row numbers": [f",{HEADER}", *(line(at, row) for at, row in enumerate(ROWS))],
    "unnamed row numbers": [HEADER, *(line(at, row) for at, row in enumerate(ROWS, 1))],
    "t": ["Month,t,Sales", *map(line, MONTHS, range(1, 37), VALUES)],
    "flags": [f"{HEADER},Status,Promo,Store ID", *(line(row, "e", at % 2, 7) for at, row in enumerate(ROWS))],
    "reversed columns": ["Sales,Month", *map(line, VALUES, MONTHS)],
    "newest first": [HEADER, *ROWS[::-1]],
    "unsorted": [HEADER, *ROWS[1::2], *ROWS[::2]],
    "table beside": [
        f"{HEADER},,Month,Index",
        *(line(row, "", name, 1.5) for row, name in zip(ROWS, NAMES, strict=False)),
        *ROWS[12:],
    ],
    "note beside": [HEADER, ROWS[0] + ",,Growth,0.05", *ROWS[1:]],
    "fence": ["```csv", HEADER, *ROWS, "```"],
    "markdown": ["| Month | Sales |", "|---|---:|", *(f"| {row.replace(',', ' | ')} |" for row in ROWS)],
    "pivot table": ["Row Labels,Sales", *by_year(lambda year, rows: [f"{year},999", *rows]), "Grand Total,1"],
    "year headings": [HEADER, *by_year(lambda year, rows: [f"{year},", *rows, ""])],
    "block for each year": by_year(lambda year, rows: [f"{year}", HEADER, *rows, ""]),
    "year on its own row": [
        "Year,Month,Sales",
        *by_year(lambda year, rows: [f"{year},,", *(f",{row}" for row in rows)]),
    ],
    "year totals": [
        "Year,Month,Sales",
        *by_year(lambda year, rows: [*(f"{year},{row}" for row in rows), f"{year},Total,9"]),
    ],
    "numbered year totals": [
        "Year,Month,Sales",
        *(
            line(year, month, value)
            for year, values in YEARS.items()
            for month, value in [*enumerate(values, 1), ("Total", 9)]
        ),
    ],
    "across": [line("Month", *MONTHS), line("Sales", *VALUES)],
    "across with a total": [
        "Report",
        "",
        line("", *MONTHS, "Total"),
        line("Sales", *VALUES, 1),
        "",
        "Source: us",
    ],
    "across in two rows": [
        line("", *(at if name == "Jan" else "" for at in YEARS for name in NAMES)),
        line("", *NAMES * 3),
        line("Sales", *VALUES),
    ],
    "across in numbers": [
        line("Year", *(at for at in YEARS for _ in NAMES)),
        line("Month", *[*range(1, 13)] * 3),
        line("Sales", *VALUES),
    ],
    "across in codes": [line("Month", *(month.replace("-", "") for month in MONTHS)), line("Sales", *VALUES)],
}
GRID = [line(year, *values) for year, values in YEARS.items()]
UNNAMED = {
    "no header": ROWS,
    "no header, year and month": [row.replace("-", ",") for row in ROWS],
    "no header, across": [line(*MONTHS), line(*VALUES)],
    "grid": [line("Year", *NAMES), *GRID],
    "grid with no header": GRID,
    "grid, right to left": [line(*row.split(",")[::-1]) for row in [line("Year", *NAMES), *GRID]],
    "grid, newest first": [line("", *NAMES), *GRID[::-1]],
    "grid of numbers": [line("Year", *range(1, 13)), *GRID],
    "grid with totals": [
        "Sales",
        line("Year", *NAMES, "Annual"),
        *(f"{row},9" for row in GRID),
        line("Mean", *[1] * 13),
    ],
    "grid with half years": [line("Year", *NAMES, "HALF1", "HALF2"), *(f"{row},9,9" for row in GRID)],
    "grid, another below": [
        line("Year", *NAMES),
        *GRID,
        "",
        "Change",
        line("Year", *NAMES),
        *(line(year, *[1] * 12) for year in YEARS),
    ],
    "grid turned": [line("Month", *YEARS), *map(line, NAMES, *YEARS.values())],
    "grid turned, numbers": [
        line("Month", *YEARS, "Mean"),
        *map(line, range(1, 13), *YEARS.values(), [1] * 12),
        "Total,1,2,3,4",
    ],
    "grid turned, titled": ["Sales", ",Year", line("", *YEARS), *map(line, NAMES, *YEARS.values())],
}


@pytest.mark.parametrize("layout", [*DOWN, *UNNAMED])
def test_layouts(read_text, layout):
    series = read_text((DOWN | UNNAMED)[layout])
    assert series.values.tolist() == VALUES
    assert (series.start, series.name) == (datetime(2019, 1, 1), "Sales" if layout in DOWN else "Value")


@pytest.mark.parametrize(
    "layout", ["total", "subtotals", "table below", "same table below", "grid with totals", "total on top"]
)
def test_figures_that_are_left_out_are_noted(read_text, layout):
    assert any("eft out" in note for note in read_text((DOWN | UNNAMED)[layout]).notes)


def test_a_plain_table_needs_no_notes(read_text):
    assert read_text([HEADER, *ROWS]).notes == ()


def test_a_grid_of_fiscal_years(read_text):
    series = read_text(
        [
            line("", *NAMES[6:], *NAMES[:6]),
            *(line(f"{year}-{year - 1999}", *values) for year, values in YEARS.items()),
        ]
    )
    assert (series.values.tolist(), series.start) == (VALUES, datetime(2019, 7, 1))


def test_a_grid_of_counted_years(read_text):
    quarters = [line(f"Q{at + 1}", *VALUES[at:12:4]) for at in range(4)]
    for lines in (
        ["Quarter,Year 1,Year 2,Year 3", *quarters],
        ["Quarter,1,2,3", *quarters],
        ["Year,Q1,Q2,Q3,Q4", *(line(at + 1, *VALUES[4 * at : 4 * at + 4]) for at in range(3))],
    ):
        series = read_text(lines)
        assert (series.values.tolist(), series.period, series.start) == (VALUES[:12], 4, None)


@pytest.mark.parametrize(
    "lines",
    [
        VALUES,
        ["Sales", *VALUES],
        ["My shop", "", "Sales", *VALUES, "", "Source: me"],
        ["Sales", *VALUES, sum(VALUES)],
        [line(*VALUES)],
        [" ".join(map(str, VALUES))],
        ["t,Sales", *map(line, range(1, 37), VALUES), "Total,4000"],
        ["t,Sales", *map(line, range(1, 37), VALUES), "", "Slope,0.5"],
        ["t,Sales", *map(line, range(1, 37), VALUES), "Slope,0.5"],
        ["Period,Sales", *map(line, range(36, 0, -1), VALUES[::-1])],
        ["t,Sales", *map(line, range(36, 0, -1), VALUES[::-1])],
        [*map(line, range(1, 37), VALUES)],
        ["Sales", *(f"{value}\n" for value in VALUES)],
    ],
)
def test_values_with_no_dates(read_text, lines):
    series = read_text(list(map(str, lines)))
    assert (series.values.tolist(), series.period, series.start) == (VALUES, None, None)


@pytest.mark.parametrize(
    "values", [range(2001, 2031), range(43831, 43861), range(1, 31), range(202001, 202013)]
)
def test_a_lone_column_is_values_even_if_they_look_like_dates(read_text, values):
    assert read_text(["Sales", *map(str, values)]).values.tolist() == list(values)


@pytest.mark.parametrize("values", [range(2001, 2037), range(1, 37), [0, 1] * 18, [5] * 36])
def test_so_is_the_only_column_beside_dates(read_text, values):
    assert read_text([HEADER, *map(line, MONTHS, values)]).values.tolist() == list(values)


def test_an_empty_line_or_a_skipped_number_is_a_gap(read_text):
    expected = [*VALUES[:5], np.nan, *VALUES[6:]]
    np.testing.assert_equal(
        read_text(["Sales", *map(str, VALUES[:5]), "", *map(str, VALUES[6:])]).values, expected
    )
    numbered = list(map(line, range(1, 37), VALUES))
    np.testing.assert_equal(read_text(["t,Sales", *numbered[:5], *numbered[6:]]).values, expected)


@pytest.mark.parametrize("row", [0, 7, 35])
@pytest.mark.parametrize("before", [MONTHS, range(1, 37), None])
def test_text_among_the_values_names_its_row(read_text, row, before):
    values = [*VALUES[:row], "12x", *VALUES[row + 1 :]]
    with pytest.raises(SheetgenError, match=f"row {row + 2}, '12x' is not a number"):
        read_text(["t,Sales", *map(line, before, values)] if before else ["Sales", *map(str, values)])


def test_a_value_with_no_date_names_its_row(read_text):
    with pytest.raises(SheetgenError, match="row 7, the value has no date"):
        read_text([HEADER, *ROWS[:5], ",12", *ROWS[6:]])


TWO = ["Month,Sales,Cost", *(f"{row},5" for row in ROWS)]


def test_several_value_columns_are_listed(read_text):
    with pytest.raises(SheetgenError, match=r"'Sales' \(2\) and 'Cost' \(3\). Choose one with value="):
        read_text(TWO)
    for wanted in ("sales", " SALES ", 2, "2"):
        assert read_text(TWO, value=wanted).values.tolist() == VALUES
    with pytest.raises(SheetgenError, match="Did you mean 'Sales'"):
        read_text(TWO, value="Sails")
    with pytest.raises(SheetgenError, match="'Sales' does not hold periods"):
        read_text(TWO, date="Sales", value="Cost")


def test_a_spoiled_column_does_not_hand_the_choice_to_another(read_text):
    with pytest.raises(SheetgenError, match=r"row 2, '100\.0 kg'"):
        read_text(["No,Month,Sales", *(f"{at},{row} kg" for at, row in enumerate(ROWS, 1))])
    with pytest.raises(SheetgenError, match="'Sales' has no numbers"):
        read_text(["No,Month,Sales", *(f"{at},{month}," for at, month in enumerate(MONTHS, 1))])


def test_repeated_names_are_told_apart_by_the_row_above(read_text):
    lines = [
        ",North,,South,",
        "Month,Sales,Units,Sales,Units",
        *(line(month, 5, 6, value, 7) for month, value in zip(MONTHS, VALUES, strict=True)),
    ]
    assert read_text(lines, value="South Sales").values.tolist() == VALUES
    with pytest.raises(SheetgenError, match="2 columns are called 'Sales'"):
        read_text(lines, value="Sales")


@pytest.mark.parametrize("between", [",", ",,"])
def test_tables_side_by_side_keep_their_own_dates(read_text, between):
    lines = [
        f"Month,Cost{between}{HEADER}",
        *(f"{month.replace('20', '19', 1)},5{between}{row}" for month, row in zip(MONTHS, ROWS, strict=True)),
    ]
    with pytest.raises(SheetgenError, match="value="):
        read_text(lines)
    assert read_text(lines, value="Sales").start == datetime(2019, 1, 1)
    assert read_text(lines, value="Cost").start == datetime(1919, 1, 1)


def test_value_picks_a_table_further_down_or_a_row(read_text):
    assert read_text(DOWN["table below"], value="Forecast").values.tolist() == [1, 2, 3]
    lines = [
        line("Country", "Code", *range(2001, 2037)),
        line("Peru", "PE", *[1] * 36),
        line("Chile", "CL", *VALUES),
    ]
    assert read_text(lines, value="Chile").values.tolist() == VALUES


@pytest.mark.parametrize("row", ["2019-06,1,234", "2019-06,1,234.5", "2019-06,12,5"])
def test_an_unquoted_comma_does_not_cut_a_number_short(read_text, row):
    with pytest.raises(SheetgenError, match=r"Row 7 .* more cells than the header"):
        read_text([HEADER, *ROWS[:5], row, *ROWS[6:]])


@pytest.mark.parametrize(
    "text", ["", "\n\n", "Month,Sales\n", "Just some words.\nAnd more.", "Month\n2020-01\n2020-02\n"]
)
def test_nothing_to_read(read_text, text):
    with pytest.raises(SheetgenError, match=r"empty|no table|no column of values"):
        read_text(text)


@pytest.mark.parametrize("values", [VALUES, range(1990, 2026), range(43831, 43867)])
def test_a_date_among_the_properties_does_not_make_the_values_dates(read_text, values):
    series = read_text(["Title,Sales", "Unit,EUR", "Updated,2022-01-05", *map(line, MONTHS, values)])
    assert (series.values.tolist(), series.name) == (list(values), "Sales")


@pytest.mark.parametrize("name", ["Data", "Time", "mm", "x", "T", "Total", "Index", "May"])
def test_a_header_that_only_looks_like_something_else(read_text, name):
    values = [(at * 7) % 11 + 1 for at in range(36)]
    for lines in ([name, *map(str, values)], [f"Month,{name}", *map(line, MONTHS, values)]):
        series = read_text(lines, start="2019-01")
        assert (series.values.tolist(), series.name, series.start) == (values, name, datetime(2019, 1, 1))


def test_groups_with_no_years_are_not_joined_in_silence(read_text):
    lines = ["Store,Month,Sales", *(line(store, name, 5) for store in ("North", "South") for name in NAMES)]
    assert "--by" in read_text(lines).notes[0]
    with pytest.raises(SheetgenError, match="no years"):
        read_text(lines, aggregate="sum")


@pytest.mark.parametrize(
    "layout", ["pages", "unlabelled total", "markdown", "across with a total", "same table below"]
)
def test_layouts_whose_months_are_numbers(read_text, layout):
    series = read_text([re.sub(r"(20\d\d)-(\d\d)", r"\1\2", row) for row in DOWN[layout]])
    assert (series.values.tolist(), series.start) == (VALUES, datetime(2019, 1, 1))


def test_a_row_of_values_may_equal_the_header(read_text):
    assert read_text(["Year,1,2,3,4", "2019,1,2,3,4", "2020,5,6,7,8"]).values.tolist() == list(range(1, 9))


def test_a_group_named_like_a_total_is_added_in(read_text):
    rows = [
        line(month.replace("-", ","), group, 1)
        for month in MONTHS
        for group in ("Food", "Toys", "Media", "Cars")
    ]
    assert read_text(["Year,Month,Line,Sales", *rows], aggregate="sum").values.tolist() == [4] * 36


def test_an_empty_value_beside_a_label_of_no_known_form_is_a_gap(read_text):
    rows = [line(f"Lot {at}", "" if at == 9 else value) for at, value in enumerate(VALUES)]
    np.testing.assert_equal(read_text(["Lot,Sales", *rows]).values, [*VALUES[:9], np.nan, *VALUES[10:]])
