"""Bad data, dates and inputs, and overrides: each is named at its own cell, and alone."""

from datetime import datetime, timedelta

import pytest

import sheetgen
from sheetgen.audit import evidence
from sheetgen.core.remedies import Remedy
from sheetgen.xlsx.engines.values import EngineFailure
from tests import harness
from tests.audit import editing

pytestmark = pytest.mark.slow


def found(content):
    return [((f.sheet, f.cell), f.kind, f.severity) for f in sheetgen.verify(content).findings]


@pytest.mark.parametrize(("typed", "kind"), [(None, "data"), ("#N/A", "error"), ("1,234", "text")])
def test_an_unusable_figure_is_one_finding(monthly, typed, kind):
    assert found(monthly.typed({("value", 15): typed})) == [(monthly.at("value", 15), kind, "fault")]


def test_no_value_that_rests_on_a_missing_figure_is_given(monthly):
    sheet, _ = monthly.at("forecast")
    right = monthly.book.opened()[sheet][monthly.at("forecast")[1]].value
    missing, fudged = sheetgen.verify(
        monthly.typed({("value", 15): None, "forecast": right + "*1.05"})
    ).findings
    assert (missing.expected_value, fudged.expected_value, fudged.found_value) == (None, None, None)


def month(row, day=1):
    return datetime(2020 + row // 12, row % 12 + 1, day)


@pytest.mark.parametrize(
    ("dates", "row"),
    [
        ({row: month(29 - row) for row in range(30)}, 1),
        ({12: month(11)}, 12),
        ({29: month(149)}, 29),
        ({row: month(row + 5) for row in range(30)}, None),
        ({row: month(row + 1) - timedelta(days=1) for row in range(30)}, None),
    ],
)
def test_each_date_follows_the_one_above(monthly, dates, row):
    content = monthly.typed({("period", own): date for own, date in dates.items()})
    assert found(content) == ([(monthly.at("period", row), "date", "fault")] if row else [])


@pytest.mark.parametrize("frequency", ["weekly", "business", "hourly"])
def test_a_repeated_date_at_other_frequencies(built, frequency):
    series = harness.series(n=14, frequency=frequency, start="2024-01-01", period=5)
    book = built("moving-averages", series)
    assert found(book.content) == []
    repeated = book.typed({("period", 5): float(book.book.plan.values["period"][4])})
    assert found(repeated) == [(book.at("period", 5), "date", "fault")]


def test_a_grid_of_ratios_needs_its_dates_to_keep_their_seasons(built):
    book = built("bowerman", harness.series(n=30, frequency="monthly", start="2020-01-01"))
    years_later, months_later = (
        book.typed({("period", row): month(row + steps) for row in range(30)}) for steps in (24, 5)
    )
    assert found(years_later) == []
    assert found(months_later) == [(book.at("period"), "date", "fault")]
    assert found(book.typed({("period", 9): month(4)})) == [(book.at("period", 9), "date", "fault")]


def test_quarters_may_be_reworded_but_not_sorted(rolling):
    labels = rolling.book.plan.values["period"]
    assert found(rolling.typed({("period", 3): "the strike"})) == []
    swapped = rolling.typed({("period", 3): labels[4], ("period", 4): labels[3]})
    assert found(swapped) == [(rolling.at("period", 3), "date", "fault")]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=MIN({0},99999)", "much larger. It adds the constant 99999."),
        ("=MAX({0},1)", "much smaller"),
        ("={0}*Z1", "outside sheetgen's tables changes. It adds the outside reference Z1."),
        ("={0}+Z3", "outside sheetgen's tables changes"),
        ("=IF({1}>DATE(2030,1,1),0,{0})", "when the dates move"),
        ("={0}*1.05", "is wrong on the present data"),
    ],
)
def test_an_override_is_a_fault(monthly, formula, words):
    sheet, a1 = monthly.at("forecast")

    def change(workbook):
        cells = workbook[sheet]
        cells[a1] = formula.format(cells[a1].value[1:], monthly.at("future_period")[1])
        cells["Z1"], cells["Z3"] = 1, "=Z2*2"

    (finding,) = sheetgen.verify(editing.with_openpyxl(monthly.content, change)).findings
    assert (finding.cell, finding.kind) == (a1, "formula") and words in finding.message


def test_a_value_leaves_out_the_faults_upstream(course):
    _, fudged = sheetgen.verify(course.typed({"C6": 50, "D6": "=B6/C6*2"})).findings
    assert (
        fudged.found_value == pytest.approx(2 * fudged.expected_value) and "Another fault" in fudged.message
    )


@pytest.fixture(scope="module")
def analyst(built):
    return built("analyst", spare=2, holdout=0)


def test_an_input_that_breaks_formulas_is_the_fault(monthly):
    (finding,) = sheetgen.verify(monthly.typed({"level": 95})).findings
    assert ((finding.sheet, finding.cell), finding.kind) == (monthly.at("level"), "input")
    assert finding.severity == "fault" and "type 0.95" in finding.message and finding.inherited


def test_only_the_number_that_does_harm_is_a_fault(analyst):
    assert found(analyst.typed({("value", 26): 0, "tolerance": 1000})) == [
        (analyst.at("value", 26), "data", "fault"),
        (analyst.at("tolerance"), "input", "note"),
    ]


def test_an_odd_input_that_breaks_nothing_is_a_note(analyst):
    findings = found(analyst.typed({"memory": 8}))
    assert findings[0] == (analyst.at("memory"), "input", "note")
    assert {severity for _, _, severity in findings} == {"note"}


@pytest.fixture(scope="module")
def tested(built):
    """26 figures in 4 seasons, of which the back-test holds out the last 4."""
    return built("analyst")


def test_a_formula_that_gives_a_whole_range_does_not_spill_into_the_table_below(tested):
    sheet, a1 = tested.at("test_future_season", 3)
    formula = tested.book.opened()[sheet][a1].value.rpartition(",")[0] + ",0)"
    content = editing.with_cell(tested.content, sheet, a1, formula=formula, value=2)
    assert found(content) == [((sheet, a1), "constant", "fault")]


@pytest.mark.parametrize(
    ("name", "rows", "cause", "ending"),
    [
        ("exclude", [0, 1, 4, 8, 12, 16], 4, "Season 1 no figure in the back-test."),
        ("exclude", [2, 6, 10, 14, 18, 22], 2, "Season 3 no figure."),
        ("test_exclude", [2, 6, 10, 14, 18], 2, "Season 3 no figure in the back-test."),
    ],
)
def test_marks_that_leave_a_season_nothing_are_the_fault(tested, name, rows, cause, ending):
    (finding,) = sheetgen.verify(tested.typed({(name, row): "x" for row in rows})).findings
    assert ((finding.sheet, finding.cell), finding.severity) == (tested.at(name, cause), "fault")
    assert ending in finding.message and finding.inherited


def test_changed_thresholds_pass_with_a_note_on_the_warnings_that_they_hide(monthly):
    def notes(cells):
        report = sheetgen.verify(monthly.typed(cells))
        assert report.ok and not report.findings
        return [note for note in report.notes if "thresholds" in note]

    dropped, cell = {("value", 29): 1}, "!".join(monthly.at("drop_limit"))
    assert notes(dropped) == []
    changed, hidden = notes(dropped | {"drop_limit": 50})
    assert changed == f'Changed thresholds: "Drop" in {cell} from 0.25 to 50.'
    assert hidden.startswith("The usual thresholds would warn: The latest figure is far below")
    assert notes({"drop_limit": 50}) == [changed, "The usual thresholds would raise no further warning."]


def test_a_remark_that_a_threshold_hides_is_given_too(tested):
    notes = sheetgen.verify(tested.typed({("value", 25): 900, "surprise_times": 1000})).notes
    assert any(note.startswith("The usual thresholds would warn: The latest change") for note in notes)


def test_an_event_with_a_wrong_date_is_named_in_its_row(built):
    events = [("2024-01-10", "2024-01-11", "Sale"), ("2024-01-22", "2024-01-23", "Sale")]
    book = built("standard", harness.series(42, 7, frequency="daily", start="2024-01-01"), events=events)
    report = sheetgen.verify(book.typed({("event_first", 0): None, ("event_last", 1): datetime(2024, 1, 2)}))
    (check,), (undated, backward) = report.findings, report.notes[-2:]
    assert undated.startswith('{}!{}: The event "Sale" has no first day'.format(*book.at("event_first", 0)))
    assert backward.startswith('{}!{}: The event "Sale" ends before it'.format(*book.at("event_last", 1)))
    assert report.ok and check.kind == "check"


@pytest.mark.parametrize("name", ["exclude", "test_exclude", "event_name"])
def test_an_error_value_among_typed_words_is_found_at_its_cell(built, name):
    days = harness.series(42, 7, frequency="daily", start="2024-01-01")
    book = built("standard", days, events=[("2024-01-10", "Sale")], holdout=7)
    report = sheetgen.verify(book.typed({(name, 0): "#REF!"}))
    assert [(one.sheet, one.cell) for one in report.findings if one.severity == "fault"] == [book.at(name, 0)]


def test_a_failure_of_the_engine_carries_the_other_engine_as_its_remedy(monthly, monkeypatch):
    def fail(*_):
        raise EngineFailure("It gave up.")

    monkeypatch.setattr(evidence, "try_in_copies", fail)
    with pytest.raises(sheetgen.SheetgenError, match=r"It gave up\. Try engine='libreoffice'") as raised:
        sheetgen.verify(monthly.content)
    assert raised.value.remedies == (Remedy.of(engine="libreoffice"),)
