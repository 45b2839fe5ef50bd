"""What a workbook says of itself, as an earlier or a later release sees it."""

import io
from dataclasses import replace

import pytest

import sheetgen
from sheetgen.core import choices, forecast_methods, remarks
from sheetgen.core.spec import RECIPE
from sheetgen.opening import blueprint
from tests.harness import book, of_plan, series


def test_a_workbook_verifies_after_the_sentences_change(monkeypatch):
    content = book(series(), "analyst").content
    monkeypatch.setattr(remarks, "wording", lambda spec: {"sound": "reworded in a later release"})
    assert not sheetgen.verify(io.BytesIO(content)).findings


def test_a_reworded_sentence_shows_and_is_no_fault():
    one = book(series())
    workbook, place = one.opened(), one.plan.places()["wording_sentence"]
    workbook[place.sheet].cell(place.row + 1, place.col + 1).value = "alles in Ordnung"
    workbook.save(output := io.BytesIO())
    assert replace(one, content=output.getvalue()).recalculated()("check") == ["OK: alles in Ordnung"]
    assert sheetgen.verify(io.BytesIO(output.getvalue())).ok


@pytest.mark.parametrize(
    ("today", "later"),
    [
        ('"forecast":"linear"', '"forecast":"prophet"'),
        ('"spare":0', '"spare":0,"lunar":true'),
        ('"ratios":"sums"', '"ratios":"spiral"'),
        (f'"recipe":{RECIPE}', '"recipe":99'),
        ('"growth":null', '"growth":null,"shape":1'),
        ('"unit":"ratio"', '"unit":"furlong"'),
        ('"name":"cma"', '"name":"cma","across":true'),
        ('["SUMIF"', '["SUMIFS2"'),
        (f'"format":{blueprint.FORMAT}', '"format":99'),
    ],
)
def test_what_only_a_later_release_writes_calls_for_an_upgrade(today, later, monkeypatch):
    plan, spell = book(series()).plan, blueprint._json
    monkeypatch.setattr(blueprint, "_json", lambda item: spell(item).replace(today, later))
    with pytest.raises(sheetgen.SheetgenError, match="Upgrade sheetgen"):
        sheetgen.verify(io.BytesIO(of_plan(plan).content))


def test_every_registered_method_is_offered_to_editors():
    assert forecast_methods.ForecastName.__args__ == choices.FORECASTS
