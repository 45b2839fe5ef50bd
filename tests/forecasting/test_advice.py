"""Errors, notes and warnings carry what they advise as data, and the advice works."""

from dataclasses import replace

import numpy as np
import pytest

import sheetgen
from sheetgen.core import remarks
from sheetgen.core.remedies import remedies_of
from tests.harness import series

MONTHS = series(48, frequency="monthly", start="2020-01-01")
UNSEASONAL = series(20, period=1)
WITH_ZERO = replace(MONTHS, values=np.where(np.arange(48) == 17, 0, MONTHS.values))


def advice(notes):
    return [dict(remedy.sets) for note in notes for remedy in remedies_of(note)]


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (MONTHS, {"alpha": 0.3}, [{"alpha": None}, {"forecast": "ses"}]),
        (MONTHS, {"windows": 4}, [{"windows": None}, {"template": "moving-averages"}]),
        (MONTHS, {"forecast": "arima", "spare": 3}, [{"spare": 0}]),
        (MONTHS, {"forecast": "exponential", "model": "log"}, [{"forecast": "linear"}]),
        (MONTHS, {"holidays": "US"}, [{"holidays": None}, {"holidays": None, "trading_days": True}]),
        (MONTHS, {"second_period": "year"}, [{"second_period": None}]),
        (MONTHS, {"exclude": "none,auto"}, [{"exclude": None}, {"exclude": "none"}]),
        (UNSEASONAL, {"average": "median"}, [{"average": None}]),
        (UNSEASONAL, {"forecast": "winters"}, [{"forecast": "holt"}]),
        (UNSEASONAL, {"trend_on": "cma"}, [{"trend_on": None}]),
        (UNSEASONAL, {"trading_days": True}, [{"trading_days": None}]),
        (WITH_ZERO, {"model": "log"}, [{"model": "additive"}]),
        (series(15, period=12), {}, [{"forecast": "auto"}]),
        ([3, 5, 4, 6, 5, 7], {}, [{"period": 1}]),
    ],
)
def test_each_remedy_of_an_error_settles_it(data, options, expected):
    with pytest.raises(sheetgen.SheetgenError) as caught:
        sheetgen.decompose(data, **options)
    assert [dict(remedy.sets) for remedy in caught.value.remedies] == expected
    for sets in expected:
        sheetgen.decompose(data, **options | sets)


def test_a_note_on_a_one_off_says_how_to_count_it():
    assert {"exclude": "none"} in advice(sheetgen.decompose(WITH_ZERO, forecast="auto").notes)


def test_a_warning_carries_its_remedies():
    falling = np.linspace(100, 3, 16) * np.tile([0.9, 1.1], 8)
    warnings = {one.code: one.message for one in sheetgen.decompose(falling, period=2).warnings}
    assert advice([warnings["negative"]]) == [{"forecast": "auto"}]


@pytest.mark.parametrize("forecast", ["linear", "auto"])
@pytest.mark.parametrize("frequency", ["daily", "hourly"])
def test_each_sentence_spells_the_remedies_of_its_status(frequency, forecast):
    data = series(720, frequency=frequency, start="2021-01-01")
    spec = sheetgen.decompose(data, forecast=forecast, holdout=7, second_period="none")._model.spec
    sentences = remarks.wording(spec)
    assert {"second-season", "backtest"} <= sentences.keys()
    for status, sentence in sentences.items():
        flags = [remedy.flags for remedy in remarks.remedies(spec, status)]
        assert all(flag in sentence for flag in flags), status
        assert ("--forecast auto" in sentence) == ("--forecast auto" in flags), status


def test_remarks_are_reported_by_their_status_however_they_are_worded(monkeypatch):
    rng = np.random.default_rng(0)
    additive = np.linspace(30, 400, 40) + np.tile([-20, 5, 25, -10], 10) + rng.normal(0, 0.5, 40)
    usual = remarks.wording

    def reworded(spec):
        return usual(spec) | {"other-model": "Autre modèle.", "seasonal": "Note: saisonnier."}

    monkeypatch.setattr(remarks, "wording", reworded)
    notes = sheetgen.decompose(additive, period=4).notes
    assert advice(note for note in notes if note == "Autre modèle.") == [{"model": "additive"}]
    assert not any("saisonnier" in note for note in notes)
