"""After any edits, the sheet is right or does not say OK, and verify and a rebuild read its data."""

import pytest

from sheetgen.xlsx.engines.libreoffice_engine import resave
from tests import gnumeric
from tests.editing import judging
from tests.editing.cells import with_results
from tests.editing.desk import Desk, Kind
from tests.editing.edits import edited

KINDS = [
    Kind("planner", "monthly", 30, (("spare", 12),)),
    Kind("planner", "quarterly", 14),
    Kind("analyst", "monthly", 36, (("spare", 8),)),
    Kind("analyst", "quarterly", 16, (("spare", 6),)),
    Kind("analyst", "daily", 35, (("spare", 10),)),
    Kind("standard", "monthly", 36),
    Kind("standard", "quarterly", 16, (("spare", 8),)),
    Kind("standard", "daily", 28, (("spare", 7),)),
    Kind("mccombs", "quarterly", 16),
    Kind("mccombs", "monthly", 36, (("spare", 6),)),
    Kind("bowerman", "monthly", 36),
    *(
        Kind(template, frequency, 0)
        for template in ("planner", "standard")
        for frequency in ("monthly", "quarterly")
    ),
]
#: The quick tests try these on few seeds, and the slow tests all kinds on more.
QUICK = [KINDS[0], KINDS[3], KINDS[5], KINDS[7], KINDS[8], KINDS[-1]]
#: A sheet that always said CHECK would never be wrong, so at least this share of the edits must end in OK.
LEAST_SHARE_OK = 0.4


def assert_all_is_true(workbooks):
    assert not [line for saved in workbooks for line in judging.complaints(saved)]
    share_ok = sum(saved.says_ok for saved in workbooks) / len(workbooks)
    assert LEAST_SHARE_OK <= share_ok < 1


def recalculated(kinds, seeds):
    desks = (edited(kind, seed) for kind in kinds for seed in seeds)
    return [judging.Saved(desk, desk.saved()) for desk in desks]


def test_a_few_edits():
    assert_all_is_true(recalculated(QUICK, range(3)))


@pytest.mark.slow
def test_more_edits_of_every_kind_of_workbook():
    assert_all_is_true(recalculated(KINDS, range(3, 8)))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["libreoffice"], indirect=True)
def test_edits_that_libreoffice_recalculates_and_saves(engine):
    desks = [edited(kind, seed) for seed, kind in enumerate(KINDS, 10)]
    contents = resave([desk.content() for desk in desks])
    assert_all_is_true(list(map(judging.Saved, desks, contents)))


@pytest.mark.slow
def test_edits_that_gnumeric_recalculates():
    """Only its results are taken, since it saves TINV as a function of its own."""
    desks = [edited(kind, seed) for seed, kind in enumerate(QUICK, 30)]
    contents = [desk.content() for desk in desks]
    saved = [with_results(content, gnumeric.recalculate(content)) for content in contents]
    assert_all_is_true(list(map(judging.Saved, desks, saved)))


def misremembered(change):
    """The complaints about a sound workbook, if the record is changed behind its back."""
    desk = Desk(KINDS[0])
    saved = judging.Saved(desk, desk.saved())
    change(desk)
    return "\n".join(judging.complaints(saved))


def test_other_figures_would_be_noticed():
    said = misremembered(lambda desk: desk.figures.update({29: 1000.0}))
    assert all(words in said for words in ("sheet's forecast", "verify reads other", "a rebuild reads 30"))


def test_other_periods_would_be_noticed():
    said = misremembered(lambda desk: desk.periods.update({row: row + 12 for row in desk.periods}))
    assert "the sheet forecasts" in said and "a rebuild reads monthly data from 2021" in said
