"""What verify, explain and a rebuild make of each kind of edit."""

import csv
import io
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import sheetgen
from sheetgen.core.series import Event
from sheetgen.opening.workbook import open_workbook
from tests import harness
from tests.editing import cells, judging
from tests.editing.desk import Desk, Kind

DATA = Path(__file__).parents[1] / "data" / "editing"
RELEASED_ANALYST = Path(__file__).parents[1] / "released" / "format-2" / "workbooks" / "analyst.xlsx"

ANALYST = Kind("analyst", "monthly", 36, (("spare", 8),))
PLANNER = Kind("planner", "monthly", 30, (("spare", 12),))
QUARTERS = Kind("planner", "quarterly", 14)
FIXED = Kind("standard", "monthly", 36)
FIXED_ANALYST = Kind("analyst", "quarterly", 16, (("spare", 0),))
BLANKS = [
    Kind(template, frequency, 0)
    for template in ("planner", "standard")
    for frequency in ("monthly", "quarterly")
]


def faults(content):
    return [finding for finding in sheetgen.verify(content).findings if finding.severity == "fault"]


def places(findings):
    return [(finding.sheet, finding.cell) for finding in findings]


def read(content, **options):
    return sheetgen.read(io.BytesIO(content), **options)


def rebuilt(desk, **options):
    return sheetgen.decompose(io.BytesIO(desk.saved()), template=desk.kind.template, **options)


def explained(desk, block, row=0):
    return sheetgen.explain(desk.saved(), "'{}'!{}".format(*desk.at(block, row)))


def assert_ok_everywhere(desk):
    saved = judging.Saved(desk, desk.saved())
    assert saved.says_ok, saved.verdict
    assert judging.complaints(saved) == []


@pytest.mark.slow
def test_a_later_window_verifies_and_is_read_as_it_stands():
    book = harness.book(sheetgen.read(DATA / "monthly.csv"), "analyst")
    with (DATA / "later-window.csv").open() as file:
        _, *rows = csv.reader(file)
    place = book.plan.places()["period"]
    typed = {}
    for row, (month, figure) in enumerate(rows, place.row):
        typed[place.sheet, row, place.col] = datetime.fromisoformat(month)
        typed[place.sheet, row, place.col + 1] = float(figure)
    content = cells.typed(cells.with_own_sheet(book.content), typed)
    assert sheetgen.verify(content).findings == []
    series = read(content)
    assert series.start == datetime(2020, 7, 1)
    assert series.values.tolist() == [float(figure) for _, figure in rows]


@pytest.mark.parametrize("way", ["blank", "na"])
def test_a_link_that_waits_is_no_figure_and_no_fault(way):
    desk = Desk(PLANNER)
    desk.link(way, desk.spec.rows)
    desk.link_periods(desk.spec.rows)
    assert_ok_everywhere(desk)
    assert explained(desk, "forecast").value == pytest.approx(desk.book.plan.values["forecast"][0])
    assert explained(desk, "forecast").notes == []


def test_links_that_give_zeros_are_named_at_the_first_zero():
    desk = Desk(ANALYST)
    desk.link("sumif", desk.spec.rows)
    assert places(faults(desk.saved())) == [desk.at("value", 36)]
    assert any("last 8 values are 0" in note for note in read(desk.saved()).notes)


def test_a_zero_as_the_next_figure_is_the_only_fault():
    desk = Desk(ANALYST)
    desk.type_figure(36, 0.0)
    assert places(faults(desk.saved())) == [desk.at("value", 36)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "words"), [(0.0, "holds 0"), ('=IF(Mine!B2="","",Mine!B2)', "is waiting")]
)
def test_the_next_cell_of_an_earlier_release_is_the_only_fault(content, words):
    opened = open_workbook(RELEASED_ANALYST)
    place = opened.anchors.place(opened.blueprint().blocks["value"])
    row = place.row + opened.blueprint().specs[""].n
    edited = cells.typed(
        cells.with_own_sheet(RELEASED_ANALYST.read_bytes()), {(place.sheet, row, place.col): content}
    )
    (fault,) = faults(edited)
    assert fault.cell == f"B{row + 1}" and words in fault.message


@pytest.mark.parametrize(
    ("kind", "block", "row"), [(PLANNER, "judged", 31), (FIXED_ANALYST, "adjustment", 1)]
)
def test_an_adjustment_in_words_is_named(kind, block, row):
    desk = Desk(kind)
    desk.type(block, row, "500 units")
    assert places(faults(desk.saved())) == [desk.at(block, row)]
    (note,) = (note for note in rebuilt(desk).notes if "'500 units'" in note)
    assert ("Aug 2023" if kind is PLANNER else "2025 Q2") in note


def test_a_rebuild_names_broken_links_but_not_those_that_wait():
    desk = Desk(PLANNER)
    desk.link("na", desk.spec.rows)
    desk.type("value", 30, "=1/0")
    desk.type("judged", 33, '=1+"a"')
    on_figure, on_adjustment = (note for note in read(desk.saved()).notes if "error value" in note)
    assert "1 figure" in on_figure and "#DIV/0! in row 35" in on_figure
    assert "1 judged adjustment" in on_adjustment and "#VALUE! in row 38" in on_adjustment


def test_a_linked_adjustment_is_kept_without_spare_rows():
    desk = Desk(FIXED_ANALYST)
    desk.type("adjustment", 1, "=Mine!B2+40")
    desk.type("adjustment", 2, '=IF(Mine!B3="","",Mine!B3)')
    assert faults(desk.saved()) == []
    assert read(desk.saved())._typed == {"adjustment": {17: 40}}


def test_a_lone_space_or_an_unticked_box_is_no_mark():
    desk = Desk(PLANNER)
    desk.mark(7, " ")
    desk.mark(9, "x")
    desk.type("exclude", 11, "=Mine!B2=1")
    assert_ok_everywhere(desk)
    assert rebuilt(desk).excluded == ["Oct 2021"]


def test_figures_under_a_fixed_table_are_reported_and_built_in():
    desk = Desk(FIXED)
    for row in (36, 37, 38):
        desk.type_figure(row, FIXED.figure(row))
    report = sheetgen.verify(desk.saved())
    assert [finding.kind for finding in report.findings] == ["check", "unread"]
    assert places(report.findings)[1] == desk.at("value", 36)
    assert "[under the data]" in str(explained(desk, "check_overflow"))
    series = read(desk.saved())
    assert series.values.tolist() == [FIXED.figure(row) for row in range(39)]
    assert any("Took 3 figures without a period" in note for note in series.notes)


@pytest.mark.slow
def test_a_rebuild_says_that_a_factor_is_too_large_and_that_the_check_fails(run, tmp_path):
    values = 100 + 10 * (np.arange(42) % 7) + np.random.default_rng(1).normal(0, 1, 42)
    series = sheetgen.read(values, start="2024-01-01", frequency="daily")
    book = harness.book(series, events=[Event(date(2024, 2, 14), date(2024, 2, 14), "Fair")])
    (tmp_path / "edited.xlsx").write_bytes(book.typed(event_typed={0: 20}).content)
    outcome = run("build", "edited.xlsx", "-o", "next.xlsx")
    assert outcome.exit_code == 0
    assert "The factor typed for Fair is 20" in outcome.stderr
    assert "Warning: The workbook's own check says CHECK: " in outcome.stderr
    assert "not fit to use" in outcome.stdout
    (tmp_path / "sound.xlsx").write_bytes(book.typed(event_typed={0: 1.2}).content)
    assert "check" not in [warning.code for warning in sheetgen.decompose(tmp_path / "sound.xlsx").warnings]


@pytest.mark.parametrize(
    ("kind", "style"), [(PLANNER, "last day"), (QUARTERS, "last day"), (QUARTERS, "quarter first")]
)
def test_periods_follow_those_pasted_also_without_stored_results(kind, style):
    desk = Desk(kind)
    desk.paste(5, kind.n, style)
    for row in (kind.n, kind.n + 1):
        desk.type_figure(row, kind.figure(5 + row))
    assert_ok_everywhere(desk)
    series = read(desk.content())
    assert (series.start, len(series), series.frequency) == (kind.date(5), kind.n + 2, kind.frequency)


@pytest.mark.parametrize("kind", [PLANNER, QUARTERS], ids=str)
def test_two_days_of_one_period_are_that_period_twice(kind):
    desk = Desk(kind)
    desk.paste(0, kind.n, "last day")
    desk.type_period(8, 9)
    with pytest.raises(sheetgen.SheetgenError, match="appears twice"):
        read(desk.content())


def test_periods_of_another_frequency_are_built_as_they_are():
    desk = Desk(QUARTERS)
    for row in range(QUARTERS.n):
        desk.type("period", row, PLANNER.date(row))
    assert read(desk.content()).frequency == "monthly"


def test_hours_follow_over_midnight_without_stored_results():
    book = harness.book(harness.series(50, frequency="hourly", start="2024-02-27 21:00"), spare=4)
    series = read(book.typed(value={50: 150.0, 51: 160.0, 52: 170.0}).content)
    assert (series.start, len(series), series.frequency) == (datetime(2024, 2, 27, 21), 53, "hourly")


def test_the_users_own_formula_for_a_date_is_not_guessed_at():
    desk = Desk(PLANNER)
    desk.type_figure(30, 1200.0)
    desk.type("period", 30, "=EDATE({},2)".format(desk.at("period", 29)[1]))
    with pytest.raises(sheetgen.SheetgenError, match="no saved result"):
        read(desk.content())


def test_a_date_that_follows_is_explained_as_such():
    desk = Desk(PLANNER)
    following = explained(desk, "period", 30)
    assert following.value == cells.serial(PLANNER.date(30))
    assert "EDATE" in following.formula and "interpolated" not in str(following)
    desk.type("period", 30, PLANNER.date(30) + timedelta(days=14))
    assert explained(desk, "period", 30).formula is None


@pytest.mark.slow
@pytest.mark.parametrize("kind", [PLANNER, QUARTERS, FIXED], ids=str)
@pytest.mark.parametrize("content", [None, "soon"])
def test_a_period_that_is_missing_is_the_only_fault(kind, content):
    desk = Desk(kind)
    desk.type("period", 9, content)
    assert places(faults(desk.saved())) == [desk.at("period", 9)]


@pytest.mark.parametrize("kind", BLANKS, ids=str)
def test_an_empty_blank_workbook_verifies_and_is_explained(kind):
    desk = Desk(kind)
    assert [finding.kind for finding in sheetgen.verify(desk.book.content).findings] == ["check"]
    forecast = explained(desk, "forecast")
    assert forecast.value is None and forecast.formula
    with pytest.raises(sheetgen.SheetgenError, match="no figures yet"):
        read(desk.book.content)


@pytest.mark.parametrize("kind", BLANKS, ids=str)
def test_a_filled_blank_workbook_has_the_heading_and_the_first_date_in_it(kind):
    desk = Desk(kind)
    count = 3 * desk.spec.seasons + 1
    desk.type("period", -1, "When")
    desk.type("value", -1, "Net sales")
    desk.type_period(0, 7, "first day")
    for row in range(count):
        desk.type_figure(row, kind.figure(7 + row))
    assert_ok_everywhere(desk)
    series = read(desk.content())
    assert (series.name, series.start, len(series)) == ("Net sales", kind.date(7), count)
    forecast = explained(desk, "forecast")
    assert forecast.value == pytest.approx(rebuilt(desk).forecast["forecast"].iloc[0], rel=1e-9)
    assert forecast.notes == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "factor", "kind"), [(13, "2/2", "rewritten"), (13, "3/2", "formula"), (0, "3/2", "formula")]
)
def test_a_rewritten_formula_in_a_blank_workbook_is_tried_only_where_it_has_results(count, factor, kind):
    desk = Desk(BLANKS[1])
    desk.paste(2, count)
    sheet, cell = desk.at("forecast")
    own = desk.book.opened()[sheet][cell].value.removeprefix("=")
    desk.type("forecast", 0, f'=IFERROR(({own})*{factor},"")')
    first = sheetgen.verify(desk.saved()).findings[0]
    assert (first.cell, first.kind) == (cell, kind)


def test_a_figure_pasted_over_the_heading_is_not_lost():
    desk = Desk(BLANKS[0])
    for row in range(-1, 23):
        desk.type_period(row, row + 1)
        desk.type_figure(row, desk.kind.figure(row + 1))
    series = read(desk.saved())
    assert (series.start, len(series)) == (desk.kind.date(0), 24)
