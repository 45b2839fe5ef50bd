"""A large workbook is packed as it is read and recalculated in stages. Here small ones are made to be."""

import pytest

import sheetgen
from sheetgen.audit import stages
from sheetgen.audit.built_workbook import open_built
from sheetgen.xlsx import columns, reader
from sheetgen.xlsx.engines import recalculate
from tests import harness
from tests.audit import editing


@pytest.fixture(scope="module")
def analyst(built):
    return built("analyst", harness.series(gaps=(7,)), spare=4)


def as_if_large(monkeypatch):
    """Gives a list that gains an entry for each stage."""
    runs = []
    monkeypatch.setattr(columns, "_PAGE", 4)
    monkeypatch.setattr(reader, "PACKED_FROM", 100)
    monkeypatch.setattr(stages, "STAGE_CELLS", 300)
    monkeypatch.setattr(stages, "recalculate", lambda *a, **k: runs.append(1) or recalculate(*a, **k))
    return runs


def test_stages_give_exactly_what_one_recalculation_does(analyst, monkeypatch):
    runs = as_if_large(monkeypatch)
    built = open_built(editing.with_openpyxl(analyst.content))
    staged, whole = stages.recalculate_in_stages(built, 600), recalculate(analyst.content)
    assert len(runs) > 5
    for block in built.blueprint.blocks.values():
        assert built.column(staged, block) == built.column(whole, block), block.name


@pytest.mark.parametrize(
    ("name", "cell", "in_stages"),
    [
        ("cma", {"value": 1.5}, True),
        ("value", {"value": 123.0}, True),
        ("value", {"value": "twelve"}, True),
        ("value", {"value": "#DIV/0!"}, True),
        ("cma", {"formula": "=ZZ1+1", "value": 1.0}, False),
    ],
)
def test_an_edit_is_reported_as_in_a_small_workbook(rolling, monkeypatch, name, cell, in_stages):
    edited = editing.with_cell(rolling.content, *rolling.at(name, 12), **cell)
    usual = sheetgen.verify(edited)
    runs = as_if_large(monkeypatch)
    assert not usual.ok and sheetgen.verify(edited).to_dict() == usual.to_dict()
    assert bool(runs) == in_stages
