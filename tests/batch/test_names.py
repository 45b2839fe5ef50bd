"""The names that series give to files and sheets."""

import re

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from sheetgen.core.safe_names import file_stems, sheet_names


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("North", "North"),
        ("São Paulo", "São Paulo"),
        ("東京", "東京"),
        ("a/b\\c", "a_b_c"),
        ("..", "_"),
        ("../../up", "__.._up"),
        (".hidden", "_hidden"),
        ("-rf", "_rf"),
        ("~$lock", "_$lock"),
        ("CON", "CON_"),
        ("nul.txt", "nul_.txt"),
        ("com1", "com1_"),
        ("Console", "Console"),
        ("Acme Inc. ", "Acme Inc"),
        ("C:", "C_"),
        ("#1 [50%]", "_1 _50__"),
        ("two\nlines\0", "two lines_"),
        ("", "_"),
    ],
)
def test_a_file_name_is_changed_only_where_it_must_be(name, stem):
    assert file_stems([name]) == [stem]


def test_names_that_a_file_system_would_confuse_are_numbered():
    names = ["north", "North", "a/b", "a_b", "INDEX", "é", "e\u0301", "North (2)"]
    expected = ["north (3)", "North", "a_b (2)", "a_b", "INDEX (2)", "é", "é (2)", "North (2)"]
    assert file_stems(names, taken=["index"]) == expected
    assert file_stems(names[::-1], taken=["index"]) == expected[::-1]


def test_sheet_names_follow_excels_rules():
    names = ["History", "'quoted'", "a[1]:b?", "x" * 40, "x" * 41, "_x0041_"]
    assert sheet_names(names) == ["History (2)", "quoted", "a_1__b_", "x" * 31, "x" * 27 + " (2)", "-x0041_"]
    assert sheet_names(["😀" * 20], room=9) == ["😀" * 4]


@settings(derandomize=True, max_examples=60, phases=[Phase.generate], deadline=None)
@given(st.lists(st.text(max_size=120) | st.text("aA./ 'ß", max_size=3), max_size=12))
def test_any_names_become_safe_and_distinct(names):
    stems, sheets = file_stems(names), sheet_names(names)
    assert len({stem.casefold() for stem in stems}) == len({s.casefold() for s in sheets}) == len(names)
    for stem, sheet in zip(stems, sheets, strict=True):
        assert re.fullmatch(r'(?![. ])[^<>:"/\\|?*\0-\x1f]+(?<![. ])', stem) and len(stem.encode()) < 110
        assert re.fullmatch(r"(?!')[^\[\]:*?/\\]+(?<!')", sheet) and len(sheet.encode("utf-16-le")) <= 62
