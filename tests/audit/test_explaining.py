import json

import pytest

import sheetgen
from sheetgen import SheetgenError
from sheetgen.audit.built_workbook import Spot, open_built
from sheetgen.audit.explained_cells import ExplainedCells
from sheetgen.audit.precedent_tree import PrecedentTree


def test_a_cell_in_words_names_and_numbers(course):
    sheet, _ = course.at("cma")
    content = course.typed({f"B{row}": figure for row, figure in enumerate([8, 4, 12, -20, 16], 2)})
    explanation = sheetgen.explain(content, f"'{sheet.upper()}'!$c$4")
    assert explanation.formula == "=0.125*B2+0.25*(B3+B4+B5)+0.125*B6"
    assert explanation.with_names.startswith("cma = 0.125 * value[-2] + 0.25 * (value[-1] + value + ")
    assert explanation.with_numbers == "= 0.125 * 8 + 0.25 * (4 + 12 + (-20)) + 0.125 * 16"
    assert (explanation.value, explanation.notes) == (2, [])
    assert explanation.precedents == [f"└─ {sheet}!B2:B6  value = 8, 4, 12, -20, 16  [data]"]
    assert explanation.meaning in str(explanation) and "<pre>" in explanation._repr_html_()


def test_depth_limits_the_tree(course):
    cell = "!".join(course.at("adjusted", 5))
    trees = [sheetgen.explain(course.content, cell, depth=depth).precedents for depth in (0, 1, 3, None)]
    assert 0 == len(trees[0]) < len(trees[1]) < len(trees[2]) < len(trees[3])
    assert "--depth" in trees[1][-1] and not any("--depth" in line for line in trees[3])


def test_every_block_is_explained_in_a_tree_of_modest_size(built):
    built = open_built(built("analyst").content)
    for name, block in built.blueprint.blocks.items():
        if name in ("forecast", "upper", "test_forecast", "check"):
            lines = PrecedentTree(ExplainedCells(built, Spot(name, block.rows[-1]))).lines(100)
            assert any("[data" in line for line in lines) and len(lines) < 600


@pytest.mark.parametrize(
    ("cells", "note"),
    [({"D6": "=B6*C6"}, "now holds =B6*C6"), ({"D6": 7}, "now 7, with no formula"), ({"B9": "x"}, "B9")],
)
def test_an_edit_is_pointed_out(course, cells, note):
    explanation = sheetgen.explain(course.typed(cells), "!".join(course.at("ratio", 4)))
    assert explanation.formula == "=B6/C6" and note in explanation.notes[0]


def test_data_typed_as_a_formula_and_an_empty_end(course):
    content = course.typed({"B2": "=60*2"})
    assert sheetgen.explain(content, "!".join(course.at("value"))).value == 120
    assert "left empty" in sheetgen.explain(content, "!".join(course.at("cma"))).heading


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("Decompositon!C4", "Did you mean 'Decomposition'"),
        ("Decomposition!C1", "nearest is Decomposition!C4"),
        ("Decomposition!C4:C5", "not one cell"),
        ("cma", "not one cell"),
        ("B7", "say which sheet"),
    ],
)
def test_a_wrong_address_gets_a_right_one(course, cell, message):
    with pytest.raises(SheetgenError, match=message):
        sheetgen.explain(course.content, cell)


def test_a_gap_is_called_one_until_its_figure_is_typed(rolling):
    gap, reader = ("!".join(rolling.at(name, 7)) for name in ("value", "adjusted"))
    assert "interpolated gap" in sheetgen.explain(rolling.content, gap).heading
    assert "[interpolated gap]" in str(sheetgen.explain(rolling.content, reader, depth=1))
    assert "interpolated" not in str(sheetgen.explain(rolling.typed({("value", 7): 90}), reader))


def test_a_precedent_that_was_typed_over_is_marked(course):
    tree = sheetgen.explain(course.typed({"C6": 50}), "Decomposition!D6").precedents
    assert "[C6 is typed over: 50]" in tree[1]


def test_names_months_and_lags_are_as_a_reader_knows_them(monthly):
    copy = str(sheetgen.explain(monthly.content, "!".join(monthly.at("forecast_copy")), depth=1))
    assert "Forecast, Jul 2022" in copy and "NumPy:" in copy and "_copy" not in copy
    lag = sheetgen.explain(monthly.content, "!".join(monthly.at("latest_drop")), depth=0)
    assert "[rows 2..4]" in lag.with_names


def test_a_warning_starts_with_the_test_that_fired(monthly):
    def meaning(cells, name, row=0):
        return sheetgen.explain(monthly.typed(cells), "!".join(monthly.at(name, row)), depth=0).meaning

    assert meaning({}, "warning_1").endswith("fired: count = 30 is below 36. " + meaning({}, "warning_2"))
    assert meaning({}, "warning_2").startswith("Among those")
    dropped = {("value", 29): 1}
    drop = sheetgen.explain(monthly.typed(dropped), "!".join(monthly.at("latest_drop")), depth=0).value
    row = monthly.book.plan.values["warning_code"].index("incomplete")
    test = "!".join(monthly.at("warning_raised", row))
    said = f'The test "incomplete" in {test} fired: latest_drop = {drop:.7g} is above drop_least = '
    for cell in (["warning_1"], ["warning_text", row], ["fitness"]):
        assert meaning(dropped, *cell).startswith(said)
    shifted = {("value", row): 900 + row for row in range(26, 30)}
    assert "fired: shift_size = " in meaning(shifted, "fitness")


def test_the_command(course, run, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(course.content)
    assert "ratio = value / cma" in run("explain", "book.xlsx", "Decomposition!D7").stdout
    result = json.loads(run("explain", "book.xlsx", "Decomposition!D7", "--json", "--depth", 1).stdout)
    assert result["value"] == pytest.approx(course.book.plan.values["ratio"][5])
    assert run("explain", "book.xlsx", "Decomposition!D7", "--depth", -1).exit_code == 2
