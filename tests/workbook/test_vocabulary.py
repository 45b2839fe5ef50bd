"""The catalogue of the names that a template may use."""

import pytest

import sheetgen
from sheetgen.pipeline.vocabulary import CATALOGUE, check_names
from sheetgen.workbook import template_file
from tests.workbook import sample_specs


def with_column(name):
    text = f'format = 1\n[[sheet]]\nname = "Mine"\ntable = [{{ columns = ["{name}"] }}]'
    return template_file.parse(text, "mine.toml")


def test_the_catalogue_is_true_to_the_steps():
    shipped = CATALOGUE.read_text(encoding="utf-8").splitlines()
    assert shipped == sample_specs.catalogue().splitlines(), "Run: python -m tests.workbook.sample_specs"


@pytest.mark.parametrize("name", template_file.built_in_names())
def test_a_copy_of_a_built_in_template_uses_known_names(name):
    check_names(template_file.load(name))


@pytest.mark.parametrize(
    "name",
    ["ma13", "plain26", "trailing9", "future_trailing9", "trailing9_error", "trailing9_share", "dummy_51"],
)
def test_a_numbered_column_can_have_any_number(name):
    check_names(with_column(name))


@pytest.mark.parametrize(
    "name",
    [
        *("ma13_", "ma13_3", "ma13_copy", "future_ma13", "trailing9_eror", "test_ma13", "s2.ma13"),
        *("dummy_", "dummy7", "holt_dummy_7", "test_check", "compare_holt_level"),
    ],
)
def test_a_name_that_only_looks_right_is_refused(name):
    with pytest.raises(sheetgen.SheetgenError, match=f"there is no column '{name}'"):
        check_names(with_column(name))
