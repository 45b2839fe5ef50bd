"""Every formula of every built-in template in Gnumeric, against the reference."""

import shutil

import pytest

from sheetgen.pipeline.proof import prove
from sheetgen.workbook.template_file import built_in_names
from tests import gnumeric
from tests.audit.editing import with_cell
from tests.harness import book, series

pytestmark = pytest.mark.slow

MONTHS = series(40, frequency="monthly", start="2020-03-01")
QUARTERS = series(18, frequency="quarterly", start="2019-07-01")
DAYS = series(40, frequency="daily", start="2024-01-01")


def faults(built, content=None):
    proof = prove(built.plan, gnumeric.recalculate(content or built.content))
    assert proof.checked > 0
    return proof.faults


@pytest.mark.parametrize("template", built_in_names())
def test_every_template_agrees(template):
    assert faults(book(MONTHS, template)) == []


@pytest.mark.parametrize(
    ("data", "template", "options"),
    [
        (QUARTERS, "planner", {}),
        (QUARTERS, "standard", {"spare": 6, "holdout": 4}),
        (DAYS, "analyst", {"holidays": "US", "spare": 7}),
    ],
    ids=["planner", "standard", "analyst"],
)
def test_other_calendars_agree(data, template, options):
    assert faults(book(data, template, **options)) == []


def test_a_wrong_formula_is_found_although_its_stored_result_is_right():
    built = book(QUARTERS, "mccombs")
    right = built.opened(data_only=True)["Decomposition"]["D7"].value
    content = with_cell(built.content, "Decomposition", "D7", formula="=B7/C8", value=right)
    assert faults(built, content)[0].startswith("Decomposition!D7 (ratio)")


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
def test_only_ci_must_have_it(monkeypatch, ci, outcome):
    monkeypatch.setattr(shutil, "which", lambda program: None)
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as raised:
        gnumeric.require()
    assert raised.type is outcome
