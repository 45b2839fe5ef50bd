"""Exports and reports that are easy to misread without a word."""

import io
from datetime import date, datetime, timedelta
from itertools import accumulate, zip_longest

import pytest

from sheetgen import SheetgenError, read
from sheetgen.reading import read_many

DAYS = [date(2024, 3, 4) + timedelta(at) for at in range(21)]
MONTHS = [f"{2021 + at // 12}-{at % 12 + 1:02}" for at in range(36)]
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
VALUES = [300 + at % 12 * 11 + at for at in range(36)]
PAGES = [f"Page {chr(65 + at * 7 % 26)}{chr(97 + at % 25)}" for at in range(50)]


@pytest.mark.parametrize("mark", [",", ";", "\t", "|"])
@pytest.mark.parametrize("number", ["#{}", "# {}", "#WEB{}"])
@pytest.mark.parametrize(
    "remark",
    [
        '"Gift: yes\nLocker 410 2690\nWrap: red"',
        '"Flat 2\n12, 14, High St; 5; 6\n""x"""',
        "Mug 12 oz 2 4 800 1200 60 70",
    ],
)
def test_orders_with_a_hash_and_remarks_of_several_lines(read_text, mark, number, remark):
    rows = [
        [number.format(2000 + at), "paid", f"{at + 1}.00", f"{day} 10:20:05 +0100", remark]
        for at, day in enumerate(DAYS)
    ]
    lines = map(mark.join, [["Name", "Status", "Total", "Created at", "Address1"], *rows])
    series = read_text(
        ["# Orders, exported 2024-04-01", *lines], value="Total", aggregate="sum", frequency="daily"
    )
    assert series.values.tolist() == list(range(1, 22))


def test_a_comment_that_does_not_fit_is_no_row(read_text):
    rows = [f"{day},A,{at},x" for at, day in enumerate(DAYS)]
    assert len(read_text(["Day,Shop,Sales,Note", *rows, "# exported,2024-06-01,12"])) == 21
    lines = [
        "Shop,Day,Sales,Note",
        *(f"A,{day},{at},x" for at, day in enumerate(DAYS)),
        "# exported,2024-03-25,12",
    ]
    assert len(read_text(lines)) == 21
    assert (
        len(read_text(["Order Day Total", *(f"#{at + 100} {day} {at}.5" for at, day in enumerate(DAYS))]))
        == 21
    )


@pytest.mark.parametrize("flag", ["c", "e", "bep", "(P)", "*", "A", "Estimated value", "1)"])
@pytest.mark.parametrize("heading", ["", "Flags"])
@pytest.mark.parametrize("periods", [MONTHS, list(range(1985, 2021))])
def test_flag_columns_do_not_cut_a_table(workbook, flag, heading, periods):
    def row(name, scale):
        return [
            name,
            *(
                cell
                for at, value in enumerate(VALUES)
                for cell in (value * scale, flag if at % 13 == 5 else None)
            ),
        ]

    rows = [
        ["TIME", *(cell for period in periods for cell in (period, heading))],
        ["GEO"],
        row("North", 2),
        row("South", 1),
    ]
    for layout in [rows, zip_longest(*rows)] if periods is MONTHS else [rows]:
        assert read(workbook(Data=layout), value="South").values.tolist() == VALUES


@pytest.mark.parametrize(
    ("above", "heading", "first"),
    [
        (["# Start date: 20240304", "# End date: 20240324"], "Nth day", "{:04}"),
        (["# Startdatum: 20240304", "# Enddatum: 20240324"], "N. Tag", "{:04}"),
        (["# Fecha de inicio: 20240304"], "Día N", "{}"),
        (["# ------", "# All Web Site Data", "# 20240304-20240324", "# ------", ""], "Day Index", "{}"),
        (["Exported,2024-05-01", "Start date,4 March 2024", ""], "Day", ""),
        (["Day 1 = 2024-03-04"], "Day number", ""),
        ([], "Days since 2024-03-04", "{}"),
    ],
)
def test_day_numbers_with_a_stated_start_are_dates(read_text, above, heading, first):
    rows = [f"{first.format(at) or at + 1},{VALUES[at]}" for at in range(21)]
    series = read_text([*above, f"{heading},Users", *rows])
    assert (series.start, series.frequency, series.values.tolist()) == (
        datetime(2024, 3, 4),
        "daily",
        VALUES[:21],
    )


def test_other_numbered_periods_and_dates_that_are_no_start(read_text):
    rows = [f"{at:04},{VALUES[at]}" for at in range(21)]
    assert read_text(["# Start date: 20240303", "Nth week,Users", *rows]).frequency == "weekly"
    assert read_text(["# Start date: 20240315", "Nth month,Users", *rows]).start == datetime(2024, 3, 1)
    assert read_text(["# Exported 2024-05-01", "Nth day,Users", *rows]).start is None
    assert read_text(["Nth day,Users", *rows], start="2024-03-04").frequency == "daily"
    with pytest.raises(SheetgenError, match="dayfirst"):
        read_text(["Start date: 04/03/2024", "Nth day,Users", *rows])


@pytest.mark.parametrize("names", [PAGES, [f"/shop/item-{at * 37 % 101}" for at in range(50)]])
def test_a_list_of_names_is_no_series(read_text, names):
    ranked = ["Page,Views", *(f"{name},{2000 // (at + 1)}" for at, name in enumerate(names))]
    unranked = ["Page,Views", *(f"{name},{at * 7 % 11}" for at, name in enumerate(names))]
    for lines, options in ((ranked, {}), (ranked, {"period": 7}), (unranked, {})):
        with pytest.raises(SheetgenError, match="list of names"):
            read_text(lines, **options)
    assert len(read_text(unranked, period=7)) == 50
    assert (
        read_text([*ranked, "", "Nth day,Users", *(f"{at},{VALUES[at]}" for at in range(12))]).name == "Users"
    )


@pytest.mark.parametrize("pattern", [(4, 4, 5), (4, 5, 4), (5, 4, 4)])
@pytest.mark.parametrize("opens", [date(2019, 12, 29), date(2020, 1, 5), date(2019, 12, 30)])
@pytest.mark.parametrize(
    ("heading", "ending"), [("Period start", 0), ("PeriodEnd", 1), ("Date", 0), ("Date", 1)]
)
def test_periods_of_whole_weeks_get_the_month_that_holds_most(read_text, pattern, opens, heading, ending):
    weeks = list(pattern * 12)
    weeks[23] += 1
    edges = [opens + timedelta(weeks=count) for count in accumulate(weeks, initial=0)]
    lines = [
        f"{heading},Sales",
        *(f"{edges[at + ending] - timedelta(ending)},{weeks[at] * (200 + at)}" for at in range(36)),
    ]
    series = read_text(lines)
    assert (series.start, series.frequency, len(series)) == (datetime(2020, 1, 1), "monthly", 36)
    assert read_text(lines, start="2020-02").start == datetime(2020, 2, 1)


def test_first_fridays_stay_in_their_months(read_labels):
    firsts = [date(2020 + at // 12, at % 12 + 1, 1) for at in range(24)]
    series = read_labels(day + timedelta((4 - day.weekday()) % 7) for day in firsts)
    assert (series.start, series.notes) == (datetime(2020, 1, 1), ())


def year(number, labels=MONTHS, count=12):
    return list(
        zip(
            labels[12 * number :] if labels is MONTHS else labels, VALUES[12 * number :][:count], strict=False
        )
    )


@pytest.mark.parametrize(
    "sheets",
    [
        {name: [("Month", "Sales"), *year(at)] for name, at in (("New", 2), ("Old", 0), ("Mid", 1))},
        {f"Sales {2021 + at}": [("Month", "Sales"), *year(at, NAMES)] for at in range(3)},
        {
            f"S{at}": [(f"Shop {2021 + at}",), (), ("Month", "Sales"), *year(at, NAMES), ("Total", 1)]
            for at in range(3)
        },
        {f"S{at}": [("Month", f"Sales {2021 + at}"), *year(at)] for at in range(3)},
        {f"{2021 + at}": zip(("Item", "Sales"), *year(at, NAMES), strict=True) for at in range(3)},
        {"All": [row for at in range(3) for row in (*zip(("Item", "Sales"), *year(at), strict=True), ())]},
        {
            "All": [
                ("Month", "Sales", None) * 3,
                *((*a, None, *b, None, *c) for a, b, c in zip(*map(year, range(3)), strict=True)),
            ]
        },
        {
            "All": [
                ("Month", "Sales") * 3,
                *((*a, *b, *c) for a, b, c in zip(*map(year, range(3)), strict=True)),
            ]
        },
        {
            "A": [("Month", "Sales"), *year(0, count=33)],
            "B": [("Month", "Sales"), *year(0, count=36)[33:]],
            "Budget 2024": [("Month", "Sales"), ("2024-01", 5), ("2024-02", 6)],
        },
    ],
)
def test_tables_that_continue_one_another_are_joined(workbook, sheets):
    series = read(workbook(**sheets))
    assert (series.start, series.values.tolist()) == (datetime(2021, 1, 1), VALUES)
    assert "Joined" in " ".join(series.notes)


def test_a_sheet_for_each_month(workbook):
    sheets = {
        name: [("Day", "Sales"), *((day + 1, day) for day in range(days))]
        for name, days in (("Jan 2024", 31), ("Feb 2024", 29))
    }
    series = read(workbook(**sheets))
    assert (series.start, series.frequency, len(series)) == (datetime(2024, 1, 1), "daily", 60)


def test_sheets_that_overlap_or_are_plans_are_not_joined(workbook):
    head = ("Month", "Sales")
    for sheets in ({"Actual": year(0), "Forecast": year(1)}, {"North": year(0), "South": year(0)}):
        path = workbook(**{name: [head, *rows] for name, rows in sheets.items()})
        with pytest.raises(SheetgenError, match="sheet="):
            read(path)
    assert read_many(path, by="Sheet").names == ["North", "South"]
    path = workbook(A=[head, *year(0)], B=[head, *year(1)[:3], ("2022-04", "12x")])
    assert len(read(path, sheet="A")) == 12
    with pytest.raises(SheetgenError, match="row 5 of 'B'"):
        read(path)


def test_a_column_is_named_by_any_row_of_its_header(workbook):
    properties = [(f"Property {letter}", "Same", "Same") for letter in "abcdefghijklmn"]
    names = (None, "Turnover ;  North ;  Food ;", "Turnover ;  South ;  Food ;")
    path = workbook(
        Data=[
            names,
            *properties,
            ("Series ID", "A1X", "A2K"),
            *((m, 1.5, v) for m, v in zip(MONTHS, VALUES, strict=True)),
        ]
    )
    for value in ("A2K", "south", names[2], "Turnover; South; Food"):
        assert read(path, value=value).values.tolist() == VALUES
    with pytest.raises(SheetgenError, match="South"):
        read(path)
    head = [
        (None, "North", None, "South"),
        (None, "Food", None, "Food"),
        ("Month", "Units", "Cost", "Units", "Cost"),
    ]
    path = workbook(Data=[*head, *((m, 1.5, 2, 3, v) for m, v in zip(MONTHS, VALUES, strict=True))])
    assert read(path, value="South Food Cost").values.tolist() == VALUES


def block(title, heading="Sales", count=24):
    return [
        title,
        f"Month,{heading}",
        *(f"{m},{v + len(title)}" for m, v in zip(MONTHS[:count], VALUES, strict=False)),
        "",
    ]


def test_of_tables_over_the_same_periods_the_first_is_read(read_text):
    lines = [*block("North"), *block("South-East"), *block("West")]
    series = read_text(lines)
    assert series.values[0] == 305
    assert "left out other figures" in series.notes[0] and "--where Table=South-East" in series.notes[1]
    assert read_text(lines, where="Table=South-East").values[0] == 310
    assert read_many(io.StringIO("\n".join(lines)), by="Table").names == ["North", "South-East", "West"]
    lines = [*block("", "Sales"), *block("", "Cost"), *block("", "Tax")]
    assert [read_text(lines, value=name).name for name in (None, "Cost")] == ["Sales", "Cost"]


@pytest.mark.parametrize(
    "other",
    [
        [["Observation", "Predicted Sales", "Residuals"], *([at + 1, 300.5 + at, 0.5] for at in range(24))],
        [["SKU", "Cost", "Price"], *([f"A-{100 + at}", at % 7 + 2, at % 5 + 9] for at in range(60))],
        [["Year", *(f"Shop {at}" for at in "ABCDEFGHIJKLMNOP")], *([y, *VALUES[:16]] for y in (2021, 2022))],
    ],
    ids=["residuals", "prices", "summary"],
)
def test_a_table_of_something_else_does_not_stop_the_reading(workbook, other):
    rows = [["Month", "Sales"], *zip(MONTHS, VALUES, strict=True)]
    assert read(workbook(Data=rows, Other=other)).values.tolist() == VALUES


def test_a_forecast_under_the_data_does_not_stop_the_reading(read_text):
    ahead = [f"2023-{at + 1:02},400,380,420" for at in range(12)]
    assert len(read_text([*block("Shop"), "Month,Forecast,Lower,Upper", *ahead])) == 24


def test_a_header_may_list_dates_among_its_properties(workbook):
    first, last = datetime(2021, 1, 1), datetime(2022, 12, 1)
    head = [["Series Type", "Trend", "Original"], ["Collection Month", 1, 1], ["Series Start", first, first]]
    head += [["Series End", last, last], ["No. Obs", 24, 24], ["Series ID", "A3349335T", "A3349627V"]]
    rows = [[month, 5.5, value] for month, value in zip(MONTHS, VALUES, strict=True)]
    assert read(workbook(Data=head + rows), value="Original").values.tolist() == VALUES


def test_letters_and_remarks_are_no_list_of_names_but_paths_are(read_text):
    values = VALUES[:20]
    lettered = ["Batch,Yield", *(f"{chr(65 + at)},{value}" for at, value in enumerate(values))]
    remarked = ["Yield,Remark", *(f"{value},see {chr(97 + at * 7 % 26)}" for at, value in enumerate(values))]
    assert read_text(lettered).values.tolist() == read_text(remarked).values.tolist() == values
    with pytest.raises(SheetgenError, match="list of names"):
        read_text(["Page,Views", *(f"/blog/post-{at},{900 - at}" for at in range(40))])


def test_a_reading_that_leaves_out_most_figures_asks(read_text):
    lines = [
        line
        for year, name in enumerate(("Sales", "Revenue", "Turnover"), 2021)
        for line in (f"Month,{name}", *(f"{year}-{at + 1:02},{VALUES[at]}" for at in range(12)), "")
    ]
    with pytest.raises(SheetgenError, match=r"12 figures, and 24 lie outside.*'Revenue' and 'Turnover'"):
        read_text(lines)
    lines = [
        *block("Shop", count=12),
        *(f"{month}:{value}:1" for month, value in zip(MONTHS, VALUES, strict=True)),
    ]
    with pytest.raises(SheetgenError, match="lie outside"):
        read_text(lines)
    assert len(read_text(lines, since="2021-01")) == 12


def test_one_or_two_values_from_a_long_file_ask(read_text):
    lines = ["Exported,Amount", *(f"2024-05-0{1 + at // 20},{at}" for at in range(40))]
    with pytest.raises(SheetgenError, match="Only two values"):
        read_text(lines, aggregate="sum")
    assert len(read_text(lines, aggregate="sum", frequency="daily")) == 2


def test_each_table_of_an_analytics_snapshot_stands_alone(read_text):
    def section(header, rows):
        return ["# ", "# Start date: 20240304", "# End date: 20240324", header, *rows, ""]

    lines = [
        *section("Page,Users", (f"{page},{900 // (at + 1)}" for at, page in enumerate(PAGES))),
        *section("N. gün,Users", (f"{at:04},{VALUES[at]}" for at in range(21))),
        *section("Nth day,30 days,1 day", (f"{at:04},900,{at + 50}" for at in range(21))),
    ]
    series = read_text(lines, value="Users")
    assert (series.start, series.values.tolist()) == (datetime(2024, 3, 4), VALUES[:21])
    assert read_text(lines, value="1 day").values.tolist() == list(range(50, 71))


def test_an_order_that_was_not_paid_does_not_take_the_date_above(read_text):
    lines = ["Order,Status,Paid at,Created at,Total"]
    for at, day in enumerate(DAYS):
        lines += [f"#{at}1,paid,{day},{day},5", f"#{at}1,,,{day},", f"#{at}2,pending,,{day},7"]
    with pytest.raises(SheetgenError, match=r"row 4, the value has no date.*where="):
        read_text(lines, date="Paid at", aggregate="sum")
    assert read_text(lines, date="Paid at", where="Status=paid").values.tolist() == [5] * 21


def test_products_may_come_and_go_between_the_sheets(workbook):
    def sheet(at, products):
        return [("Product", *MONTHS[12 * at :][:12]), *((name, *VALUES[12 * at :][:12]) for name in products)]

    path = workbook(A=sheet(0, ["Paint", "Glue", "Nails"]), B=sheet(1, ["Saw", "Nails", "Glue", "Paint"]))
    found = {name: one.values.tolist() for name, one in read_many(path, by="Product")}
    assert found == dict.fromkeys(["Paint", "Glue", "Nails"], VALUES[:24]) | {"Saw": VALUES[12:24]}


def test_a_year_with_more_columns_is_joined_and_one_with_other_headings_is_not_missed(workbook):
    sheets = {name: [("Month", "Sales"), *year(at)] for at, name in enumerate("AB")}
    wider = [("Month", "Cost", "Sales", "Tax"), *((month, 1.5, value, 2) for month, value in year(2))]
    assert read(workbook(**sheets, C=wider), value="Sales").values.tolist() == VALUES
    path = workbook(**sheets, C=[("Month", "Takings"), *year(2)])
    with pytest.raises(SheetgenError, match="go on in the sheet 'C'"):
        read(path)
    assert "go on in the sheet 'C'" in " ".join(read(path, value="Sales").notes)


def test_stored_thousands_settle_the_mark_in_text_beside_them(workbook):
    rows = [
        (month, f"1.{value}" if value % 2 else 1000 + value)
        for month, value in zip(MONTHS, VALUES, strict=True)
    ]
    assert (read(workbook(Data=rows)).values - 1000).tolist() == VALUES


def test_names_across_and_names_that_look_like_periods(read_text):
    for lines in (
        ["Ann,Bo,Cy,Di,Ed,Flo", "5,9,2,7,3,8"],
        ["Who,Sales", *(f"{name},{ord(name) % 5}" for name in "bacdefghijkl")],
    ):
        with pytest.raises(SheetgenError, match="list of names"):
            read_text(lines)


def test_comments_may_outnumber_the_rows(read_text):
    comments = ["# Data from 1958 to 1974, see 10.1029/95JD03410, 2,3"] * 60
    assert (
        len(
            read_text(
                [*comments, "year,month,mean", *(f"{month.replace('-', ',')},1.5" for month in MONTHS[:18])]
            )
        )
        == 18
    )


def test_a_sheet_of_yearly_totals_does_not_keep_the_months_apart(workbook):
    sheets = {name: [("Month", "Sales"), *year(at)] for at, name in enumerate("ABC")}
    totals = [("Month", "Sales"), (2021, 1), (2022, 2), (2023, 3)]
    assert read(workbook(Totals=totals, **sheets)).values.tolist() == VALUES
