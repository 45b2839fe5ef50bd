import json

import pytest

from sheetgen.formula.blocks import Place
from sheetgen.formula.expr import Cell, Const, Fixed, Whole, Window, with_prefix
from sheetgen.formula.functions import IF, SUM
from sheetgen.formula.render import column_letters, formulas, in_names
from sheetgen.formula.serial import dump_expr, load_expr

a, b, c = Cell("a"), Cell("b"), Cell("c")
PLACES = {
    "a": Place("Here", 0, 0),
    "b": Place("Here", 0, 1),
    "c": Place("Here", 0, 2),
    "far": Place("Q1's 5%", 3, 27),
}
SPELLINGS = [
    (a / (b * c), "=A3/(B3*C3)"),
    (a - (b - c), "=A3-(B3-C3)"),
    (a - b - c, "=A3-B3-C3"),
    ((a + b) * c, "=(A3+B3)*C3"),
    (-(a**2), "=-(A3^2)"),
    ((-a) ** 2, "=(-A3)^2"),
    (Const(-2) ** 2, "=(-2)^2"),
    (a ** (b**c), "=A3^(B3^C3)"),
    (a * -0.5, "=A3*(-0.5)"),
    (a + -1, "=A3-1"),
    (a * 1e-12, "=A3*1E-12"),
    (IF(a.eq(1), 'say "5%"', ""), '=IF(A3=1,"say ""5%""","")'),
    (SUM(Window("a", -2, 1)), "=SUM(A1:A4)"),
    (SUM(Window("a", 0, 0, through="c")), "=SUM(A3:C3)"),
    (SUM(Whole("b", 1, 9)), "=SUM(B$2:B$9)"),
    (Fixed("c", 4), "=$C$5"),
    (Cell("a", 1, step=4), "=A10"),
    (Cell("far", -1), "='Q1''s 5%'!AB5"),
]


@pytest.mark.parametrize(("expr", "text"), SPELLINGS)
def test_a1_text_keeps_the_tree(expr, text):
    assert formulas(expr, range(2, 3), "Here", PLACES) == [text]


@pytest.mark.parametrize("expr", [expr for expr, _ in SPELLINGS])
def test_a_tree_survives_json(expr):
    assert load_expr(json.loads(json.dumps(dump_expr(expr)))) == expr


def test_filling_down_moves_only_what_should_move():
    expr = a / SUM(Whole("a", 0, 9)) * Fixed("b")
    assert formulas(expr, range(7, 9), "Here", PLACES) == ["=A8/SUM(A$1:A$9)*$B$1", "=A9/SUM(A$1:A$9)*$B$1"]


def test_a_reference_to_nothing_raises():
    with pytest.raises(KeyError):
        formulas(Cell("nowhere"), range(1), "Here", PLACES)


@pytest.mark.parametrize("data", [["WEBSERVICE", "x"], ["cell"], ["cell", "a", 0, 0], None, ["%", 1, 2]])
def test_only_our_own_trees_load(data):
    with pytest.raises(ValueError, match="not an expression"):
        load_expr(data)


def test_formulas_in_names():
    expr = with_prefix(Cell("a", -2) / SUM(Whole("a", 0, 9, through="b")), "s1.")
    assert in_names(expr) == "s1.a[-2] / SUM(s1.a:s1.b[all])"


def test_column_letters():
    assert [column_letters(col) for col in (0, 25, 26, 701, 702, 16383)] == [
        "A",
        "Z",
        "AA",
        "ZZ",
        "AAA",
        "XFD",
    ]
