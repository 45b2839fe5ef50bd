"""The parser of blocks' names."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sheetgen.core.block_names import parse_name


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("cma", {"series": "", "local": "cma", "step": "cma", "method": "", "quantity": "cma", "drawn": ""}),
        ("ma", {"method": "", "window": None, "quantity": "ma"}),
        ("ma13", {"method": "ma", "window": 13, "quantity": ""}),
        ("trailing5_error", {"method": "trailing", "window": 5, "quantity": "error"}),
        ("future_trailing5_copy2", {"is_future": True, "window": 5, "step": "future_trailing5"}),
        ("future_weighted", {"is_future": True, "method": "weighted", "quantity": ""}),
        ("s2.test_holt_level", {"series": "s2.", "local": "test_holt_level", "in_backtest": True}),
        ("s2.test_holt_level", {"step": "holt_level", "method": "holt", "quantity": "level"}),
        ("compare_holt_slope", {"contender": "holt", "method": "", "step": "slope"}),
        ("compare_ses_ses_alpha", {"contender": "ses", "method": "ses", "quantity": "alpha"}),
        ("dummy_11", {"quantity": "dummy", "number": 11}),
        ("slope_from_sums", {"quantity": "slope", "from_sums": True}),
        ("chart_forecast", {"drawn": "forecast", "is_relative": False}),
        ("chart_share_season_index", {"drawn": "season_index", "is_relative": True}),
        ("check_data", {"group": "check", "topic": "data", "is_copy": False}),
        ("check_copy", {"group": "", "topic": "", "step": "check", "is_copy": True}),
        ("season_index", {"group": "", "method": "", "quantity": "season_index"}),
    ],
)
def test_a_name_gives_its_parts(name, parts):
    parsed = parse_name(name)
    assert {part: getattr(parsed, part) for part in parts} == parts


def test_a_sibling_belongs_to_the_same_series():
    assert parse_name("s2.value").sibling("exclude") == "s2.exclude"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(["s1.", "test_", "ma", "5", "_copy", "_", "\n", "²", "holt"])).map("".join))
def test_any_text_is_its_series_and_its_local_name(name):
    parsed = parse_name(name)
    assert parsed.series + parsed.local == name
