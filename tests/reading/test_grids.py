"""Grids and outlines with more to them than one figure for each year and season."""

import calendar
import io
from datetime import datetime

import pytest

from sheetgen import SheetgenError
from sheetgen.reading import read_many

NAMES = list(calendar.month_abbr)[1:]
FISCAL = NAMES[3:] + NAMES[:3]
VALUES = [100 + (at * 37) % 41 + at for at in range(36)]
OTHER = [value + 500 for value in VALUES]
YEARS = [2019, 2020, 2021]
GROUPS = {"North": VALUES, "South": OTHER}
JANUARY, APRIL = datetime(2019, 1, 1), datetime(2019, 4, 1)


def line(*cells):
    return ",".join(map(str, cells))


def of(year, values=VALUES):
    return values[12 * (year - 2019) :][:12]


def many(lines, **options):
    found = read_many(io.StringIO("\n".join(lines)), **options)
    return {name: (series.start, series.values.tolist()) for name, series in found}


def years_across(headings, months=NAMES, extra=()):
    return [line("Month", *headings), *map(line, months, *map(of, YEARS), *extra)]


def grouped_grid(years=YEARS, months=NAMES, once=True):
    return [line("Year", "Region", *months)] + [
        line("" if once and name == "South" else year, name, *of(year, values))
        for year in years
        for name, values in GROUPS.items()
    ]


def months_then_groups(months):
    return ["Year,Month,Region,Sales"] + [
        row
        for year in YEARS
        for at, month in enumerate(months)
        for row in (
            line("" if at else year, month, "North", of(year)[at]),
            line("", "", "South", of(year, OTHER)[at]),
        )
    ]


OUTLINES = {
    "grid": grouped_grid(),
    "grid, newest first": grouped_grid(YEARS[::-1]),
    "grid, right to left": [line(*row.split(",")[::-1]) for row in grouped_grid()],
    "grid, region first": [line("Region", "Year", *NAMES)]
    + [line(name * (year == 2019), year, *of(year, own)) for name, own in GROUPS.items() for year in YEARS],
    "months, then groups": months_then_groups(NAMES),
    "numbered months, then groups": months_then_groups(range(1, 13)),
    "groups, then months": ["Year,Region,Month,Sales"]
    + [
        line(year if (name, at) == ("North", 0) else "", "" if at else name, NAMES[at], value)
        for year in YEARS
        for name, values in GROUPS.items()
        for at, value in enumerate(of(year, values))
    ],
}


@pytest.mark.parametrize("layout", OUTLINES)
def test_a_blank_label_takes_the_one_above(read_text, layout):
    lines = OUTLINES[layout]
    assert many(lines, by="Region") == {"North": (JANUARY, VALUES), "South": (JANUARY, OTHER)}
    assert read_text(lines, aggregate="sum").values.tolist() == [2 * value + 500 for value in VALUES]
    with pytest.raises(SheetgenError, match="Jan 2019 appears twice"):
        read_text(lines)


def test_the_groups_of_a_single_year():
    assert many(grouped_grid([2019]), by="Region")["South"] == (JANUARY, OTHER[:12])


def test_a_year_given_only_at_the_top_counts_on():
    rows = [
        line("" if at or name == "South" else 2019, NAMES[at % 12], name, values[at])
        for at in range(36)
        for name, values in GROUPS.items()
    ]
    assert many(["Year,Month,Region,Sales", *rows], by="Region")["South"] == (JANUARY, OTHER)


@pytest.mark.parametrize("once", [True, False])
def test_groups_in_fiscal_years(once):
    found = many(grouped_grid(months=FISCAL, once=once), by="Region")
    assert found == {"North": (APRIL, VALUES), "South": (APRIL, OTHER)}


def paired(start, step):
    return [value for at in range(start, 36, step) for value in (OTHER[at], VALUES[at])]


BY_MONTH = [line(name, *paired(at, 12)) for at, name in enumerate(NAMES)]
PAIRS = ["Budget", "Actual"]
MEASURES = {
    "under merged years": [",2019,,2020,,2021,", line("Month", *PAIRS * 3), *BY_MONTH],
    "under repeated years": [",2019,2019,2020,2020,2021,2021", line("Month", *PAIRS * 3), *BY_MONTH],
    "beside the years": [line("Month", *(f"{year} {name}" for year in YEARS for name in PAIRS)), *BY_MONTH],
    "over the years": [",Budget,,,Actual,,", line("Month", *YEARS * 2)]
    + [line(name, *OTHER[at::12], *VALUES[at::12]) for at, name in enumerate(NAMES)],
    "with totals": [",2019,,2019 Total,2020,,2020 Total,2021,,2021 Total", line("", *[*PAIRS, ""] * 3)]
    + [
        line(name, *(x for row in range(at, 36, 12) for x in (OTHER[row], VALUES[row], 1)))
        for at, name in enumerate(NAMES)
    ],
    "under months": [line("Year", *(f"{name}," for name in NAMES)), line("", *PAIRS * 12)]
    + [line(year, *paired(0, 1)[24 * at :][:24]) for at, year in enumerate(YEARS)],
    "under dates": [
        line("", *(f"{name} {year}," for year in YEARS for name in NAMES)),
        line("", *PAIRS * 36),
        line("Sales", *paired(0, 1)),
    ],
    "under years and months": [
        line("", *(f"{year}" + "," * 23 for year in YEARS)),
        line("", *(f"{name}," for name in NAMES * 3)),
        line("", *PAIRS * 36),
        line("Sales", *paired(0, 1)),
    ],
}


@pytest.mark.parametrize("layout", MEASURES)
def test_several_columns_for_each_period(read_text, layout):
    lines = MEASURES[layout]
    with pytest.raises(SheetgenError, match=r"'Budget' \(2\) and 'Actual' \(\d\). Choose one with value="):
        read_text(lines)
    series = read_text(lines, value="actual")
    assert (series.name, series.start, series.values.tolist()) == ("Actual", JANUARY, VALUES)
    assert many(lines, each_column=True) == {"Budget": (JANUARY, OTHER), "Actual": (JANUARY, VALUES)}


def test_several_rows_under_several_columns():
    dates, names, sales = MEASURES["under dates"]
    lines = [dates, "Line" + names, sales, line("Costs", *[7] * 72)]
    assert many(lines, by="Line", value="Actual") == {
        "Sales": (JANUARY, VALUES),
        "Costs": (JANUARY, [7] * 36),
    }


def test_figures_under_no_heading_are_noted(read_text):
    assert read_text(["Month,2019,,2020,,2021,", *BY_MONTH]).notes == ("Left out the columns 3, 5 and 7.",)


@pytest.mark.parametrize("form", ["FY20{}/{}", "FY 20{}-{}", "FY{}/{}", "FY{}-{}", "{}/{}", "Sales 20{}/{}"])
def test_fiscal_headings(read_text, form):
    headings = [form.format(year, year + 1) for year in (19, 20, 21)]
    down = [line("", *FISCAL), *map(lambda heading, year: line(heading, *of(year)), headings, YEARS)]
    for lines in (years_across(headings, FISCAL), down):
        series = read_text(lines)
        assert (series.start, series.values.tolist()) == (APRIL, VALUES)


def test_fiscal_years_whose_months_are_in_calendar_order_are_noted(read_text):
    assert "2019/20 is two years" in read_text(years_across(["2019/20", "2020/21", "2021/22"])).notes[0]


def test_the_advice_on_fiscal_years_works(read_text):
    lines = years_across(YEARS, FISCAL)
    assert "--start 2018-04; for calendar years, use --start 2019-01" in read_text(lines).notes[0]
    assert read_text(lines, start="2018-04").values.tolist() == VALUES
    series = read_text(lines, start="2019-01")
    assert (series.start, series.notes) == (JANUARY, ())
    assert series.values.tolist() == [value for year in YEARS for value in of(year)[9:] + of(year)[:9]]


def test_calendar_years_in_a_fiscal_order_show_by_their_empty_months(read_text):
    cells = [""] * 3 + VALUES + [""] * 9
    rows = [line(name, *cells[NAMES.index(name) :: 12]) for name in FISCAL]
    series = read_text([line("Month", *YEARS, 2022), *rows])
    assert (series.start, series.values.tolist()) == (APRIL, VALUES)


@pytest.mark.parametrize("form", ["P{:02}", "Period {}", "{}"])
def test_numbered_periods_of_a_fiscal_year(read_text, form):
    lines = ["FY,Period,Sales"]
    lines += [line(2019 + at // 12, form.format(at % 12 + 1), value) for at, value in enumerate(VALUES)]
    series = read_text(lines)
    assert (series.start, series.values.tolist()) == (JANUARY, VALUES)
    assert "--start" in series.notes[0]
    assert read_text(lines, start="2018-07").start == datetime(2018, 7, 1)


@pytest.mark.parametrize(
    "headings",
    [
        ["Actual 2019", "Actual 2020", "Actual 2021", "Budget 2022"],
        [2019, 2020, "2021 YTD", "2022 Budget"],
        [2019, 2020, "2021 Actual", "2021 Budget"],
        [*YEARS, "2021 YTD"],
        ["2019A", "2020A", "2021A", "2022F"],
    ],
)
def test_actual_years_are_read_and_others_named(read_text, headings):
    down = [line("Year", *NAMES), *(line(x, *(of(2019 + at) or [1] * 12)) for at, x in enumerate(headings))]
    for lines in (years_across(headings, extra=[[1] * 12]), down):
        series = read_text(lines)
        assert (series.start, series.values.tolist()) == (JANUARY, VALUES)
        assert headings[-1] in series.notes[0]


def test_rows_of_changes_between_the_years(read_text):
    rows = [row for year in YEARS for row in (line(year, *of(year)), line("% change", *[0.05] * 12))]
    series = read_text([line("Year", *NAMES), *rows])
    assert series.values.tolist() == VALUES
    assert "'% change'" in series.notes[0]


def test_a_mistyped_year_is_not_left_out(read_text):
    rows = [line(label, *of(year)) for label, year in zip((2019, "20200", 2021), YEARS, strict=True)]
    with pytest.raises(SheetgenError, match="20200"):
        read_text([line("Year", *NAMES), *rows])


@pytest.mark.parametrize("years", [YEARS, YEARS[::-1]])
@pytest.mark.parametrize("foot", [[""], ["Total,1", ""]])
def test_years_in_the_titles_of_blocks(read_text, years, foot):
    series = read_text(
        [
            row
            for year in years
            for row in (f"Sales {year}", "Month,Sales", *map(line, NAMES, of(year)), *foot)
        ]
    )
    assert (series.start, series.values.tolist()) == (JANUARY, VALUES)


def test_budget_years_are_not_joined_to_an_actual_one(read_text):
    with pytest.raises(SheetgenError, match="Choose one with value="):
        read_text(years_across(["Actual 2019", "Budget 2020", "Budget 2021"]))


def test_names_that_hold_a_year_are_not_years(read_text):
    rows = [line("Suite 2016", *of(2019)), line("Suite 2019", *of(2020))]
    assert list(many([line("Product", *NAMES), *rows], each_column=True)) == ["Suite 2016", "Suite 2019"]
    rows = [line(2019 + at // 12, NAMES[at % 12], 1, 2, value) for at, value in enumerate(VALUES)]
    assert read_text(["Year,Month,Plan 2019,Plan 2020,Sales", *rows], value="Sales").values.tolist() == VALUES


def test_spaces_in_the_headings_of_a_single_row_do_not_part_it(read_text):
    headings = [f"{name} {year}" for year in YEARS for name in NAMES]
    lines = [line("Item", *headings, "2020 YTD", "2021 YTD"), line("Sales", *VALUES, 1, 2)]
    assert read_text(lines).values.tolist() == VALUES


def totalled(where, label="{}", dated=False, months=NAMES):
    """Three years worth 100, 101..., with each year's total "first", "before" or "after" its months."""
    years, blocks = [], []
    for at, year in enumerate((2021, 2022, 2023)):
        own = [(f"{month} {year}" if dated else month, 100 + 12 * at + k) for k, month in enumerate(months)]
        years.append(total := (label.format(year), sum(value for _, value in own)))
        blocks += {"first": own, "before": [total, *own], "after": [*own, total]}[where]
    return [("Item", "Sales"), *(years if where == "first" else []), *blocks]


def as_lines(rows):
    return [line(*row) for row in rows]


@pytest.mark.parametrize("across", [True, False])
@pytest.mark.parametrize("label", ["{}", "FY{}"])
@pytest.mark.parametrize(
    ("where", "dated"),
    [("first", True), ("before", True), ("before", False), ("after", True), ("after", False)],
)
def test_year_totals_among_the_months(read_text, across, label, where, dated):
    rows = totalled(where, label, dated)
    series = read_text(as_lines(zip(*rows, strict=True) if across else rows))
    assert (str(series.start.date()), series.values.tolist()) == ("2021-01-01", [*range(100, 136)])


def test_fiscal_years_with_their_totals_after_them(read_text):
    series = read_text(as_lines(totalled("after", "FY{}", months=NAMES[6:] + NAMES[:6])))
    assert (str(series.start.date()), series.values.tolist()) == ("2020-07-01", [*range(100, 136)])


def test_months_after_the_last_total_may_be_of_the_next_year(read_text):
    series = read_text(as_lines(totalled("after")[:-4]))
    assert (series.start.year, series.values.tolist()) == (2021, [*range(100, 133)])
    assert "Took the first Jan for 2021's. If that is wrong, use --start." in series.notes
    lines = as_lines(zip(*totalled("first")[:16], strict=True))
    assert "Took the first Jan for 2023's. If that is wrong, use --start." in read_text(lines).notes
    assert read_text(lines, start="2024-01").start.year == 2024


@pytest.mark.parametrize("total", [1266, 1266.5, 52000])
def test_a_total_before_the_months_of_a_grid_is_no_year(read_text, total):
    rows = [[2021 + at, total + at, *range(100 + 12 * at, 112 + 12 * at)] for at in range(2)]
    series = read_text(as_lines([["Year", "Total", *NAMES], *rows]))
    assert (series.start.year, series.values.tolist()) == (2021, [*range(100, 124)])
    assert series.notes == ("Left out the column 'Total'.",)
