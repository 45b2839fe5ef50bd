"""--since, --until, --where, --by on several columns, the aggregates and --keep-partial."""

import io
import json
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import sheetgen
from sheetgen import SheetgenError, read
from sheetgen.reading import read_many

MONTHS = [f"{2020 + at // 12}-{at % 12 + 1:02}" for at in range(48)]
SALES = ["Month,Sales", *(f"{month},{100 + at}" for at, month in enumerate(MONTHS))]
PAIRS = [(region, measure) for region in ("North", "Süd") for measure in ("Guests", "Nights")]
PANEL = ["Region,Measure,Month,Total"] + [
    f"{region},{measure},{month},{1000 * number + at + 1}"
    for number, (region, measure) in enumerate(PAIRS)
    for at, month in enumerate(MONTHS)
]
ACROSS = [f"Region,Measure,{','.join(MONTHS)}"] + [
    f"{region},{measure},{','.join(str(1000 * number + at + 1) for at in range(48))}"
    for number, (region, measure) in enumerate(PAIRS)
]
DAYS = [date(2024, 1, 3) + timedelta(at) for at in range(100)]


def many(lines, **options):
    return dict(read_many(io.StringIO("\n".join(lines)), **options))


@pytest.mark.parametrize(
    ("options", "first", "last"),
    [
        ({"since": "2022-01"}, 24, 47),
        ({"since": 2021, "until": "2022"}, 12, 35),
        ({"since": "Q2 2021", "until": "März 2022"}, 15, 26),
        ({"since": date(2021, 3, 15), "until": pd.Period("2021-12")}, 14, 23),
        ({"since": "1990", "until": "202006"}, 0, 5),
    ],
)
def test_since_and_until(read_text, options, first, last):
    undated = read(range(100, 148), start="2020-01", **options)
    for series in (read_text(SALES, **options), read(read_text(SALES), **options), undated):
        assert series.values.tolist() == list(range(100 + first, 101 + last))
        assert (series.start.isoformat()[:7], series.first_season) == (MONTHS[first], first % 12 + 1)
        assert "--since" in series.notes[-1]


def test_faults_outside_the_stretch_do_not_matter(read_text):
    old = [f"{year}-01-01,5" for year in range(1900, 2019)] + [
        "2019-05-01,12x",
        "2019-06-01,1",
        "2019-06-01,2",
    ]
    series = read_text(["Month,Sales", *old, *(line.replace(",", "-01,") for line in SALES[1:])], since=2020)
    assert (len(series), series.frequency) == (48, "monthly")


def test_a_period_may_be_spelled_as_the_file_spells_it(read_text):
    lines = ["Day,Sales", *(f"{day:%d/%m/%Y},{at}" for at, day in enumerate(DAYS))]
    assert read_text(lines, since="01/02/2024", until="2024-W06").values.tolist() == list(range(29, 40))
    assert read_text(["t,Sales", *(f"{at},{at}" for at in range(101, 140))], since=120).values[0] == 120


def test_undated_rows_keep_their_seasons():
    series = read(range(1, 25), start="Q3", since="Year 2 Q2", until=10)
    assert (series.values.tolist(), series.first_season) == ([4, 5, 6, 7, 8, 9, 10], 2)


@pytest.mark.parametrize("options", [{"since": 2030}, {"since": 2022, "until": 2021}])
def test_a_stretch_with_no_data_says_what_there_is(read_text, options):
    with pytest.raises(SheetgenError, match="Jan 2020 to Dec 2023"):
        read_text(SALES, **options)


def test_rolled_up_periods_are_whole_and_partial_ones_can_be_kept(read_text):
    lines, rolled = ["Day,Sales", *(f"{day},1" for day in DAYS)], {"aggregate": "sum", "frequency": "monthly"}
    assert read_text(lines, **rolled).values.tolist() == [29, 31]
    assert read_text(lines, **rolled, since="2024-03-15", keep_partial=True).values.tolist() == [31, 11]
    series = read_text(lines, **rolled, keep_partial=True)
    assert series.values.tolist() == [29, 29, 31, 11] and "Kept Jan 2024 and Apr 2024" in series.notes[0]


@pytest.mark.parametrize("lines", [PANEL, ACROSS])
@pytest.mark.parametrize(
    "where",
    [
        {"region": "SÜD", "Measure": "nights"},
        ["Region=sud", "2 = Nights"],
        ("REGION=Su\u0308d", "measure=Nights"),
    ],
)
def test_where(read_text, lines, where):
    series = read_text(lines, where=where)
    assert series.values.tolist() == list(range(3001, 3049)) and "--where" in " ".join(series.notes)


def test_where_takes_several_values_numbers_and_parts_of_the_date(read_text):
    assert (
        read_text(PANEL, where={"Region": ["North", "Süd"], "Measure": "Guests"}, aggregate="sum").values[0]
        == 2002
    )
    lines = ["Year,Month,Store,Sales"] + [
        f"{year if month == 1 and store == 7 else ''},{month},{store:03},{store * 100 + month}"
        for year in (2020, 2021)
        for month in range(1, 13)
        for store in (7, 12)
    ]
    series = read_text(lines, where={"Store": 12})
    assert (len(series), series.start, series.values[0]) == (24, datetime(2020, 1, 1), 1201)
    assert read_text(lines, where=["Store=7", "Year=2021"]).start == datetime(2021, 1, 1)


def test_rows_that_are_not_kept_may_be_in_another_unit(read_text):
    lines = [line + "%" if "Guests" in line else line.replace(",Nights,", ",Nights,") for line in PANEL]
    lines = [
        line.rpartition(",")[0] + ",$" + line.rpartition(",")[2] if "Nights" in line else line
        for line in lines
    ]
    assert read_text(lines, where=["Region=North", "Measure=Nights"]).values[0] == 1001


@pytest.mark.parametrize("lines", [PANEL, ACROSS])
def test_a_filter_that_matches_nothing_lists_what_there_is(read_text, lines):
    with pytest.raises(SheetgenError, match="'North' and 'Süd'") as caught:
        read_text(lines, where="Region=West")
    assert (caught.value.option, caught.value.choices) == ("where", ("Region=North", "Region=Süd"))


@pytest.mark.parametrize("where", ["Region", "=North", 5, {"Region": []}, "Area=North"])
def test_a_malformed_filter(read_text, where):
    with pytest.raises(SheetgenError, match="where=") as caught:
        read_text(PANEL, where=where)
    assert caught.value.option == "where"


@pytest.mark.parametrize("lines", [PANEL, ACROSS])
@pytest.mark.parametrize("by", [["Region", "measure"], "Region,Measure", (1, 2)])
def test_by_several_columns(lines, by):
    found = many(lines, by=by, since=2023)
    assert {name: one.values[0] for name, one in found.items()} == {
        ", ".join(pair): 1000 * number + 37 for number, pair in enumerate(PAIRS)
    }
    assert list(many(lines, by="Region", where="Measure=Nights")) == ["North", "Süd"]


def test_names_that_differ_only_in_unicode_form_are_one():
    names = ["Caf\u00e9 ｶﾌｪ", "Cafe\u0301 カフェ"]
    lines = ["Month,Store,Sales", *(f"{month},{names[at % 2]},5" for at, month in enumerate(MONTHS))]
    assert [len(one) for one in many(lines, by="Store").values()] == [48]


def test_count(read_text):
    days = [day for at, day in enumerate(DAYS[:14]) for _ in range(at % 4)]
    lines = [
        "Ticket,Opened,Closed by",
        *(f"T{at},{day} 09:{at:02},{'Bo' if at % 2 else ''}" for at, day in enumerate(days)),
    ]
    expected = [at % 4 for at in range(1, 14)]
    for source in (lines, ["Opened", *map(str, days)], [*lines[:5], "T99,,Bo", *lines[5:]]):
        assert read_text(source, aggregate="count", frequency="daily").values.tolist() == expected
    assert read_text(lines, aggregate="count", frequency="daily", value="Closed by").values.sum() == 9
    with pytest.raises(SheetgenError, match="3 periods"):
        read_text(lines, aggregate="count", frequency="daily", gaps="error")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("how", "expected"), [("first", [58, 116, 178]), ("last", [57, 115, 177])])
def test_first_and_last_go_by_time(read_text, step, how, expected):
    for form in ("{day},{hour}:00,{value}", "{day},x,{value}"):
        rows = [form.format(day=DAYS[at // 2], hour=9 + at % 2 * 7, value=at) for at in range(200)]
        series = read_text(["Day,Time,Balance", *rows[::step]], aggregate=how, frequency="monthly")
        assert series.values.tolist() == expected


def test_repeated_dates_say_what_tells_the_rows_apart(read_text):
    with pytest.raises(
        SheetgenError, match=r"'Region' \(North and Süd\) and 'Measure'.*where=.*by="
    ) as caught:
        read_text(PANEL)
    assert "sum" not in str(caught.value) and len(caught.value.choices) == 4
    assert all(len(read_text(PANEL, where=choice)) == 48 for choice in caught.value.choices)
    with pytest.raises(SheetgenError, match="parts of one whole"):
        read_text(PANEL, where="Measure=Nights")
    assert "mix Guests and Nights" in " ".join(read_text(PANEL, aggregate="sum").notes)


def test_the_choices_reach_every_command_and_are_recorded(run):
    Path("panel.csv").write_text("\n".join(PANEL), encoding="utf-8")
    flags = ["--where", "Measure=Nights", "--since", "2021", "--until", "2023-06"]
    found = json.loads(
        run("inspect", "panel.csv", "--by", "Region", "--by", "Measure", *flags, "--json").stdout
    )
    assert [(one["group"], one["n"]) for one in found["series"]] == [
        ("North, Nights", 30),
        ("Süd, Nights", 30),
    ]
    assert run("build", "panel.csv", "--by", "Region", *flags, "-o", "out", "--no-verify").exit_code == 0
    about = " ".join(
        str(cell) for row in openpyxl.load_workbook("out/North.xlsx")["About"].values for cell in row
    )
    assert "--where Measure=Nights" in about and "--since 2021 --until 2023-06" in about
    flags += ["--where", "Region=North"]
    assert json.loads(run("build", "panel.csv", *flags, "--json", "--no-verify").stdout)["n"] == 30
    assert run("assign", "panel.csv", *flags, "--count", "1", "--no-verify").exit_code == 0
    where = {"Region": "North", "Measure": "Nights"}
    assert sheetgen.decompose("panel.csv", where=where, since=date(2022, 1, 1)).n == 24
    assert sheetgen.assign(
        "panel.csv", "hw", count=1, where=where, since=date(2022, 1, 1), verify=False
    ).students


def test_a_name_is_carried_down_an_outline_but_not_down_a_column_of_rare_marks(read_text):
    outline = [
        PANEL[0],
        *(line if at % 96 == 0 else "," + line.partition(",")[2] for at, line in enumerate(PANEL[1:])),
    ]
    assert read_text(outline, where=["Region=Süd", "Measure=Guests"]).values[0] == 2001
    rare = [
        "Day,Code,Sales",
        *(f"{DAYS[at // 9]},{'SALE' if at in (0, 2, 9, 14, 26) else ''},1" for at in range(27)),
    ]
    assert read_text(rare, where="Code=sale", aggregate="sum").values.tolist() == [2, 2, 1]


@pytest.mark.parametrize("years", [["FY2021", "FY2022", "FY2023"], ["2020/21", "2021/22", "2022/23"]])
def test_a_fiscal_year_covers_its_own_months(read_text, years):
    lines = ["Year,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun", *(year + ",5" * 12 for year in years)]
    series = read_text(lines, since=years[1], until=years[1])
    assert (series.start, len(series)) == (datetime(2021, 7, 1), 12)
