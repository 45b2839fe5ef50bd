"""Marks, warnings and cross-footings as formulas: in three engines, and after typing."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import sheetgen
from tests import excel_rules
from tests.cases import case
from tests.harness import assert_agree, book, series

pytestmark = pytest.mark.slow


def shut(n=22, **options):
    data = series(n, **options)
    return replace(data, values=np.where(np.arange(n) % 4 == 0, 0, data.values))


@cache
def books():
    data, marks = series(24, gaps=(8,)), "1,8,14..15,24"
    methods = ("linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "arima", "auto")
    models = ("multiplicative", "additive", "log")
    return [
        *(
            book(data, exclude=marks, forecast=f, model=models[k % 3], holdout=3 * (k % 2))
            for k, f in enumerate(methods)
        ),
        *(book(data, t, exclude="3,14") for t in ("mccombs", "bowerman", "spss")),
        *(
            book(shut(), forecast=f, spare=k % 2 * 3)
            for k, f in enumerate(("linear", "naive", "ses", "damped", "auto"))
        ),
        book(shut(gaps=(6,)), "analyst", exclude="2,9,12", spare=3),
        book(shut(), "analyst", forecast="linear", spare=3),
        book(series(5, 12), forecast="auto", model="log", horizon=14),
        book(series(15, 12), forecast="auto", model="additive", holdout=5, exclude="14"),
        book(series(6, 4), "analyst"),
        book(series(6, 4), "mccombs", forecast="auto"),
        book(case("level-shift"), holdout=6),
        book(case("weekend-negative")),
    ]


@cache
def rolling():
    return book(series(24, frequency="quarterly", start="2019-01-01"), "analyst")


@cache
def typed():
    short = book(series(6, 4), "analyst")
    return {
        "marked": rolling().typed(exclude={5: "x", 23: 1}, value={5: 0.0}),
        "half": rolling().typed(value={24: 50.0}),
        "shift": rolling().typed(value=dict(enumerate(0.4 * rolling().plan.values["value"][20:24], 24))),
        "filled": short.typed(value={6: 150.0, 7: 120.0, 8: 170.0}),
    }


def test_every_formula_agrees_with_the_reference(engine):
    assert_agree([*books(), *typed().values()], engine)


def test_the_workbooks_keep_the_rules_of_excel_and_verify():
    for one in books():
        excel_rules.check(one.content)
        report = sheetgen.verify(io.BytesIO(one.content))
        assert not report.findings, one.label


def test_warnings_and_marks_follow_what_is_typed():
    assert rolling().recalculated()("fitness")[0].startswith("OK")
    marked, half, shift, filled = (one.recalculated() for one in typed().values())
    assert marked("check")[0].startswith("OK") and marked("error")[5] == "" and marked("used")[5] > 50
    assert half("check")[0].startswith("OK") and half("fitness")[0].startswith("WARNING")
    assert "incomplete" in half("warning_1")[0]
    assert any(line.endswith("2025 Q1.") for line in shift("warning_text"))
    assert any("Build again" in line for line in filled("warning_text"))
    assert any("incomplete" in note for note in sheetgen.verify(io.BytesIO(typed()["half"].content)).notes)


def test_clearing_an_automatic_mark_counts_the_period_again():
    marked = book(case("one-promotion"), forecast="auto")
    assert marked.plan.values["exclude_reason"][40].startswith("far above the usual")
    cells = marked.typed(exclude={40: None}).recalculated()
    assert (
        cells("used")[40] == 2930.8
        and cells("forecast_total")[0] > 1.01 * marked.plan.values["forecast_total"]
    )


def test_marks_that_leave_a_season_with_nothing_fail_the_check():
    cells = rolling().typed(exclude=dict.fromkeys(range(2, 24, 4), "x")).recalculated()
    assert "leave a season with nothing" in cells("check")[0] and cells("fitness")[0].startswith("WARNING")


@pytest.mark.parametrize(
    ("template", "options"),
    [
        ("standard", {"normalize": False}),
        ("analyst", {}),
        ("mccombs", {"model": "additive"}),
        ("bowerman", {"round_indices": 3}),
        ("spss", {}),
        ("minitab", {}),
    ],
)
def test_a_step_that_is_typed_over_fails_the_overall_check(template, options):
    one = book(series(24), template, **options)
    assert one.plan.values["check"].startswith("OK")
    names = ("cma", "ratio", "season_average", "season_index", "index", "adjusted", "auto_adjusted")
    for block in filter(None, map(one.plan.blueprint.blocks.get, names)):
        row = block.rows[:18][-1]
        wrong = 1.01 * block.values_from(one.plan.values)[row] + 0.01
        assert one.typed(**{block.name: {row: wrong}}).recalculated()("check")[0].startswith("CHECK"), (
            block.name
        )


def test_building_again_keeps_marks_and_judged_adjustments(tmp_path):
    (tmp_path / "old.xlsx").write_bytes(rolling().typed(exclude={5: "x"}, judged={25: 7.0}).content)
    result = sheetgen.build(tmp_path / "old.xlsx", tmp_path / "new.xlsx", template="analyst")
    assert result.excluded == ["2020 Q2"] and result._model.values["adjustment"].tolist() == [0, 7, 0, 0]
    assert sum("kept" in note for note in result.notes) == 2
    assert any("no place" in note for note in sheetgen.decompose(tmp_path / "old.xlsx").notes)
    assert not sheetgen.decompose(tmp_path / "old.xlsx", exclude="none").excluded
