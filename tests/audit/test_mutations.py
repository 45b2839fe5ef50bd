"""A sample of the benchmark's trials."""

import pytest

from benchmarks import mutations
from sheetgen.workbook import template_file
from sheetgen.xlsx.engines import available
from sheetgen.xlsx.engines.libreoffice_engine import resave

pytestmark = pytest.mark.slow


def misses(trials, contents=None):
    contents = contents or [trial.content for trial in trials]
    return "\n".join(filter(None, map(mutations.miss, trials, contents)))


def test_every_template_is_tried():
    assert {template for template, _, _ in mutations.WORKBOOKS} >= set(template_file.built_in_names())


def test_each_fault_is_named_at_its_own_cell_and_alone():
    trials = list(mutations.trials(mutations.mutation, mutations.MUTATIONS, 27, seed=0))
    assert {trial.kind for trial in trials} == set(mutations.MUTATIONS)
    assert not misses(trials)


def test_harmless_edits_raise_no_fault():
    trials = list(mutations.trials(mutations.harmless, mutations.HARMLESS, 9, seed=0))
    assert {trial.kind for trial in trials} == set(mutations.HARMLESS)
    assert not misses(trials)


@pytest.mark.skipif(not available("libreoffice"), reason="LibreOffice is not installed")
def test_the_same_after_a_save_by_libreoffice():
    trials = [
        *mutations.trials(mutations.mutation, ["a range one row short"], 1, seed=0),
        *mutations.trials(mutations.harmless, ["renamed sheets"], 1, seed=0),
    ]
    assert not misses(trials, resave([trial.content for trial in trials]))
