"""Users' text, however odd, gives a sound workbook and harmless output."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import sheetgen
from sheetgen.cli.output import print_notes
from sheetgen.core.text import cleaned, display_name
from sheetgen.workbook.template_file import built_in_text
from sheetgen.xlsx.reader import read_book

ODD = {
    "an escape": "North_x0020_East",
    "two that overlap": "A_x0041_x0042_ _x005F_",
    "very long": "n" * 40_000,
    "long in UTF-16": "\U0001f600" * 20_000,
    "terminal codes": "\x1b]0;title\x9c\x1b[31mred\x9b",
    "no characters": "a\uffff\ufffeb",
    "markup": "<r>&A</r>",
}
each_name = pytest.mark.parametrize("name", ODD.values(), ids=ODD)
FIGURES = [8, 12, 9, 14, 11, 15, 12, 17]


def assert_sound(path):
    with zipfile.ZipFile(path) as package:
        for part in package.namelist():
            ElementTree.fromstring(package.read(part))
    assert sheetgen.verify(path).findings == []


def write_panel(name):
    rows = [
        f"{2020 + k // 4}Q{k % 4 + 1},{store},{x}" for store in (name, "B") for k, x in enumerate(FIGURES)
    ]
    Path("panel.csv").write_text("\n".join(["Quarter,Store,Sales", *rows]), encoding="utf-8")


@each_name
def test_the_name_of_one_series(name, tmp_path):
    sheetgen.build(sheetgen.Series(FIGURES, period=2, name=name, source=name), tmp_path / "one.xlsx")
    assert_sound(tmp_path / "one.xlsx")


@each_name
@pytest.mark.parametrize("output", ["all.xlsx", "folder"])
def test_the_name_of_one_among_many(name, output, run):
    write_panel(name)
    assert run("build", "panel.csv", "--by", "Store", "--template", "mccombs", "-o", output).exit_code == 0
    for path in Path().rglob("*.xlsx"):
        assert_sound(path) if path.name != "index.xlsx" else read_book(path)


def test_text_that_looks_escaped_is_shown_as_it_is(tmp_path):
    name = ODD["two that overlap"]
    sheetgen.build(sheetgen.Series(FIGURES, period=2, name=name), tmp_path / "one.xlsx")
    book = read_book(tmp_path / "one.xlsx")
    assert any(str(book.value(at)).startswith(f"{name}: 8") for at in book.addresses(["About"]))


@pytest.mark.parametrize("odd", [r"\uFFFF", "_x0020_", r"\u009B"])
def test_odd_text_in_a_templates_sheets_headings_and_titles(odd, tmp_path):
    lines = built_in_text("mccombs")
    for key in ('\nname = "', 'heading = "', 'title = "', 'label = "'):
        lines = lines.replace(key, f"{key}a{odd}")
    assert lines.count(odd) > 10
    (tmp_path / "odd.toml").write_text(lines, encoding="utf-8")
    sheetgen.build(FIGURES, tmp_path / "one.xlsx", period=2, template=tmp_path / "odd.toml")
    assert_sound(tmp_path / "one.xlsx")


def test_a_note_reaches_the_terminal_without_its_codes(capsys):
    print_notes([ODD["terminal codes"]])
    assert capsys.readouterr().err == "Note:  ]0;title  [31mred \n"


@pytest.mark.parametrize("name", [ODD["terminal codes"], ODD["very long"]], ids=["codes", "long"])
def test_inspect_shows_a_name_clean_and_short(name, run):
    write_panel(name)
    shown = run("inspect", "panel.csv", "--by", "Store", color=True).output
    assert "8 quarters" in shown and shown.replace("\n", "").isprintable() and len(shown) < 1000


def test_long_names_that_differ_only_at_the_end_stay_two_series(run):
    write_panel("n" * 200 + "A")
    Path("panel.csv").write_text(Path("panel.csv").read_text().replace(",B,", f",{'n' * 200}B,"))
    built = sheetgen.build_many("panel.csv", "all.xlsx", by="Store", template="mccombs")
    assert len(built.to_dict()["series"]) == 2 and "leaves out" not in " ".join(built.notes)
    assert_sound("all.xlsx")


def test_ordinary_text_in_any_script_is_left_alone():
    text = "Zoë 北京 می\u200cخواهم\n\tx"
    assert cleaned(text) == text
    assert display_name(" a\nb " + "c" * 200) == "a b " + "c" * 115 + "…"
