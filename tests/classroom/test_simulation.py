"""`simulate`: the series that it composes, and the lesson's workbook."""

import io
import json
from pathlib import Path

import numpy as np
import pytest

import sheetgen
from sheetgen.pipeline import prepare
from tests import excel_rules
from tests.harness import assert_agree, of_plan

BOWERMAN = {"base_level": 500, "growth": 50, "factors": "0.4,1.6,1.2,0.8", "noise": 0}


def lesson(**options):
    return of_plan(prepare.plan(sheetgen.simulate(**options)._model), str(options))


def test_bowermans_figures_with_and_without_his_cycle():
    assert sheetgen.simulate(**BOWERMAN).table["value"][:4].tolist() == pytest.approx([220, 960, 780, 560])
    boom = sheetgen.simulate(**BOWERMAN, cycle=[1.08, 1.09, 1.09, 1.10]).table["value"]
    assert boom[:5].round().tolist() == [238, 1046, 850, 616, 300]


def test_typing_bowermans_inputs_into_the_default_lesson():
    typed = lesson().typed(
        base_level={0: 500},
        growth={0: 50},
        growth_rate={0: 0},
        noise={0: 0},
        true_factor=dict(enumerate([0.4, 1.6, 1.2, 0.8])),
    )
    assert typed.recalculated()("value")[:4] == pytest.approx([220, 960, 780, 560])


def test_without_noise_or_season_the_averages_own_error_shows():
    cells = lesson(noise=0, factors=[1] * 4).recalculated()
    # The McCombs notes: 106.160 estimates a trend of 106.090.
    assert (cells("true_trend")[2], cells("cma")[2]) == pytest.approx((106.090, 106.160), abs=5e-4)
    assert cells("cma_miss")[2] == pytest.approx(0.070, abs=5e-4)
    straight = lesson(noise=0, factors=[1] * 4, growth=5).recalculated()
    assert straight("cma_miss")[2:30] == pytest.approx([0] * 28, abs=1e-10)


@pytest.mark.parametrize("model", ["multiplicative", "additive"])
def test_factors_of_any_size_are_compared_with_what_can_be_recovered(model):
    flat = lesson(model=model, noise=0, growth=0)
    cells = flat.typed(true_factor=dict(enumerate([80, 85, 105, 130]))).recalculated()
    assert [*cells("index_miss"), *cells("cma_miss")[2:30]] == pytest.approx([0] * 32, abs=1e-9)


def test_notes_on_inputs_that_may_be_meant_otherwise(run):
    assert sheetgen.simulate().notes == ()
    notes = run("simulate", "-o", "sim.csv", "--factors", "1,2,3,4", "--growth", 0.03).stderr
    assert "average 2.5, not 1" in notes and "write 3%" in notes


def test_every_engine_agrees(engine):
    additive = lesson(model="additive", period=12, start="2020-03", growth=-9, noise=4)
    typed = lesson(factors="0.5,1,1.5").typed(noise={0: 0.1}, growth={0: 2}, true_cycle={5: 1.2})
    assert_agree([additive, typed], engine)


def test_the_lesson_keeps_excels_rules_and_verifies():
    output = io.BytesIO()
    assert sheetgen.simulate(output).checked > 500
    excel_rules.check(output.getvalue())
    assert sheetgen.verify(output).ok


def test_the_seed_fixes_the_draws():
    one, again, other = (sheetgen.simulate(seed=seed).table["value"] for seed in (1, 1, 2))
    assert one.equals(again)
    assert not (one == other).any()


@pytest.mark.parametrize("options", [[], ["--period", 7], ["--start", "2021-05"], ["--frequency", "weekly"]])
def test_the_csv_reads_back_as_the_lessons_data(run, options):
    printed = json.loads(run("simulate", "-o", "sim.csv", "--json", *options).stdout)
    read = sheetgen.decompose("sim.csv", period=printed["period"])
    assert read.n == printed["n"]
    assert np.allclose(read.indices, printed["indices"], rtol=1e-12)


def test_a_csv_of_someone_elses_is_kept(run):
    Path("sim.csv").write_text("mine")
    assert "--force" in run("simulate", "-o", "sim.csv").stderr
    assert Path("sim.csv").read_text() == "mine"
    assert run("simulate", "-o", "sim.csv", "--force").exit_code == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"growth": -10}, "must stay above zero"),
        ({"growth": "fast"}, "not a number"),
        ({"growth": "900%", "length": 400}, "grows past"),
        ({"noise": 5}, "such as 2%"),
        ({"noise": -0.1}, "standard deviation"),
        ({"factors": [1, 1], "period": 4}, "2 numbers for 4 seasons"),
        ({"cycle": [1] * 33}, "33 numbers for 32 periods"),
        ({"length": 7}, r"two cycles of 4\. Use at least 8\.$"),
        ({"model": "log"}, "model= cannot be"),
        ({"seed": -1}, "seed="),
    ],
)
def test_bad_inputs(options, words):
    with pytest.raises(sheetgen.SheetgenError, match=words):
        sheetgen.simulate(**options)


def test_an_error_spells_its_option_as_the_caller_would(run):
    with pytest.raises(sheetgen.SheetgenError, match=r"Raise base_level= .* model='additive'") as refusal:
        sheetgen.simulate(growth=-10)
    assert (refusal.value.option, refusal.value.choices) == ("model", ("additive",))
    assert "Raise --base-level or --growth" in run("simulate", "--growth", -10).stderr


def test_a_series_without_a_season_comes_as_data_alone(tmp_path):
    options = {"frequency": "yearly", "growth": 10, "noise": 0, "length": 6}
    lines = sheetgen.simulate(tmp_path / "years.csv", **options).path.read_text().split()
    assert [line.rpartition(",")[2] for line in lines if "," in line][1:] == [
        str(x) for x in range(110, 170, 10)
    ]
    with pytest.raises(sheetgen.SheetgenError, match=r"Name a \.csv file"):
        sheetgen.simulate(tmp_path / "years.xlsx", **options)
