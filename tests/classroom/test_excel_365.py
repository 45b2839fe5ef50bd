"""Formulas as Excel 365 stores them are marked by the built-in engine alone, right or wrong."""

import re

import numpy as np
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from sheetgen.classroom.grade import excel_365, marking
from sheetgen.classroom.grade.marks import Mistake
from sheetgen.xlsx.book import Address, Book, Sheet
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.sanitize import Formula, clean_copy
from sheetgen.xlsx.trust import is_trusted
from tests.classroom.student import Student

pytestmark = pytest.mark.slow

NEWER = r"LET|XLOOKUP|XMATCH|IFS|SWITCH|IFNA|SEQUENCE|SINGLE|FILTER|M..IFS|[A-Z]+\.[A-Z.2]+"


def stored(formula):
    formula = re.sub(r"([$\w!]+)#", r"_xlfn.ANCHORARRAY(\1)", formula)
    return re.sub(rf"\b({NEWER})\(", r"_xlfn.\1(", re.sub(r"\b([a-z]+)\b", r"_xlpm.\1", formula))


def typed(student, edits):
    """A range that ends in # is spilled over; any other is filled with arrays of one cell."""
    for cells, formula in edits.items():
        if cells.endswith("#"):
            student.fill(cells[:-1], 1.0)
            student.book["Decomposition"][cells.partition(":")[0]] = ArrayFormula(cells[:-1], stored(formula))
        else:
            student.fill(cells, "{" + stored(formula) + "}")
    return student


#: The step, the edits with a slot, and what makes them right and wrong.
WAYS = {
    "index": ("index", {"G8:G33": "=INDEX($G$4:$G$7,MATCH(A?,$A$4:$A$7,0))"}, "8", "7"),
    "xlookup": ("index", {"G8:G33": "=XLOOKUP(A8,$A$4:$A$7,$?$4:$?$7,,0)"}, "G", "F"),
    "xmatch": ("index", {"G8:G33": "=INDEX($?$4:$?$7,XMATCH(A8,$A$4:$A$7))"}, "G", "F"),
    "a spilled lookup": ("index", {"G8:G33#": "=XLOOKUP(A8:A33,A4:A7,?4:?7)"}, "G", "F"),
    "let": ("cma", {"C4:C31": "=LET(a,B2:B5,b,AVERAGE(a)+AVERAGE(B3:B6),b/?)"}, "2", "3"),
    "let within let": ("ratio", {"D4:D31": "=LET(x,B4,LET(x,x?C4,x))"}, "/", "-"),
    "a spill": ("ratio", {"D4:D31#": "=B4:B31?C4:C31"}, "/", "*"),
    "a spill too long": ("ratio", {"D2:D33#": "=IFERROR(B2:B33/C2:C33,?)"}, '""', "0"),
    "spilled sums": ("season_sum", {"E4:E7#": "=SUMIF(A4:A31,A4:A7,?4:?31)"}, "D", "C"),
    "a spill reference": ("index", {"F4:F7#": "=E4:E7/7", "G4:G7#": "=F4#/?(F4#)"}, "AVERAGE", "SUM"),
    "one in a helper": ("adjusted", {"K2:K33#": "=1?G2:G33", "H2:H33#": "=B2:B33*K2#"}, "/", "*"),
    "filter": ("season_average", {"F4:F7": "=?(FILTER($D$4:$D$31,$A$4:$A$31=A4))"}, "AVERAGE", "MAX"),
    "averageifs": ("season_average", {"F4:F7": "=AVERAGEIFS($?$4:$?$31,$A$4:$A$31,A4)"}, "D", "B"),
    "the @ sign": ("adjusted", {"H2:H33": "=SINGLE($B$2:$B$33)?G2"}, "/", "*"),
}


@pytest.mark.parametrize(("step", "edits", "right", "wrong"), WAYS.values(), ids=WAYS)
def test_a_modern_formula_is_marked_right_or_wrong(homework, tmp_path, step, edits, right, wrong):
    for slot, faulty in ((right, set()), (wrong, {step})):
        student = typed(Student(homework), {cells: text.replace("?", slot) for cells, text in edits.items()})
        marks = marking.mark(student.manifest, student.save(tmp_path / "work.xlsx"))
        assert ({fault.step for fault in marks.faults}, marks.status) == (faulty, "graded")
        assert "_xl" not in "".join(fault.formula for fault in marks.faults)


@pytest.mark.parametrize(
    ("formula", "spills"),
    [
        ("=TREND({y},{t},{one})", False),
        ("=FORECAST.LINEAR({one},{y},{t})", False),
        ("=ROUND(TREND({y},{t},{one}),12)*1", False),
        ("=TREND({y},{t})", True),
        ("=TREND({y},SEQUENCE(32),{t})", True),
        ("=FORECAST.LINEAR({t},{y},{t})", True),
    ],
)
def test_the_line_in_modern_spellings(homework, tmp_path, formula, spills):
    for column, faulty in (("H", set()), ("B", {"trend"})):
        student = Student(homework)
        times, cells = student.cells("t"), student.cells("trend")
        y, t = f"Decomposition!{column}2:{column}33", f"{times[0].coordinate}:{times[-1].coordinate}"
        for time, cell in zip(times, cells, strict=True):
            text = stored(formula.format(y="Y_", t=t, one=time.coordinate)).replace("Y_", y)
            area = f"{cells[0].coordinate}:{cells[-1].coordinate}" if spills else cell.coordinate
            cell.value = 1.0 if spills and cell is not cells[0] else ArrayFormula(area, text)
        marks = marking.mark(student.manifest, student.save(tmp_path / "work.xlsx"))
        assert ({fault.step for fault in marks.faults}, marks.status) == (faulty, "graded")


def test_an_array_of_one_cell_gives_the_first_of_its_results(homework, tmp_path):
    student = Student(homework)
    slope, trend = student.cells("slope")[0], student.cells("trend")[0]
    slope.value = ArrayFormula(slope.coordinate, "=LINEST(Decomposition!H2:H33)")
    trend.value = ArrayFormula(trend.coordinate, "=TREND(Decomposition!H2:H33)")
    assert marking.mark(student.manifest, student.save(tmp_path / "work.xlsx")).faults == []


def test_what_cannot_be_rewritten_is_left_for_review(homework, tmp_path):
    names = ["x" + chr(97 + k // 26) + chr(97 + k % 26) + "x" for k in range(60)]
    doubling = ",".join(f"{new},{old}+{old}" for old, new in zip(["B4", *names], names, strict=False))
    edits = {"D4": f"=LET({doubling},B4/C4)", "E4": "=SUM(K1#)", "F4": "=LET(f,_LAMBDA(x,x/7),f(E4))"}
    student = typed(Student(homework), edits)
    marks = marking.mark(student.manifest, student.save(tmp_path / "work.xlsx"))
    assert [fault.mistake for fault in marks.faults] == [Mistake.UNCHECKED] * 3


@pytest.mark.parametrize(
    "text", ["=SUM(ABS(B1:B3))", "=AVERAGE(IF(A1:A3=1,B1:B3))", "=SUM(A1:A3*ROW(A1:A3))"]
)
def test_arithmetic_on_ranges_stays_an_array_formula(text):
    book = Book({"S": Sheet(formulas={5: {0: text}}, arrays={(0, 5): (0, 5)})})
    formula = excel_365.classic(book, Address("S", 0, 5))
    assert (formula.text.replace("$", ""), formula.array) == (text, True)


def test_a_formula_is_shown_as_it_was_typed():
    assert excel_365.as_typed(stored("=LET(x,G5#,SUM(x))")) == "=LET(x,G5#,SUM(x))"


Y, T = np.array([7.0, 3, 9, 4, 12, 5, 14, 8]), np.arange(1.0, 9)
LINE = np.polynomial.Polynomial.fit(T, Y, 1)
#: A holds 1 and 2 in turn, B holds Y, C holds T, and D holds Y with a blank and a text in its first rows.
KNOWN = {
    "FORECAST.LINEAR(9,B1:B8,C1:C8)": LINE(9),
    "EXP(INDEX(TREND(B1:B8,C1:C8,C2),1,1))": np.exp(LINE(2)),
    "INDEX(TREND(B1:B8,C1:C8,C2),1,1)": LINE(2),
    "TREND(B1:B8,{1;2;3;4;5;6;7;8},9)": LINE(9),
    "SLOPE(B1:B8,{1;2;3;4;5;6;7;8})": LINE(1) - LINE(0),
    "FORECAST.LINEAR(9,B1:B8,{1;2;3;4;5;6;7;8})": LINE(9),
    "SUMPRODUCT(B1:B3,{1;2;1})": 22,
    "INDEX({5,6,7},C2)+MATCH(C2,{3,2,1},0)": 8,
    "XLOOKUP(2,A1:A8,B1:B8)": 3,
    "XLOOKUP(2,A1:A8,B1:B8,,0,-1)": 8,
    "XLOOKUP(2.5,C1:C8,B1:B8,,1)": 9,
    "XLOOKUP(0,A1:A8,B1:B8,-1)": -1,
    "XMATCH(12,B1:B8)": 5,
    "AVERAGE(FILTER(D1:D8,A1:A8=2))": Y[3::2].mean(),
    "MEDIAN(FILTER(B1:B8,(A1:A8=1)*(C1:C8>1)))": 12,
    'SUM(FILTER(C1:C8,D1:D8<>""))': 33,
    "COUNT(FILTER(D1:D8,A1:A8=1))+MAX(FILTER(B1:B8,A1:A8=2))-MIN(FILTER(B1:B8,A1:A8=1))": 4,
    "AVERAGEIFS(D1:D8,A1:A8,1)": Y[2::2].mean(),
    'SUMIFS(D1:D8,A1:A8,2,C1:C8,">4")': 13,
    'COUNTIFS(A1:A8,2,D1:D8,">0")': 3,
    "MAXIFS(B1:B8,A1:A8,2)-MINIFS(B1:B8,A1:A8,1)": 1,
    "STDEV.S(D1:D8)+STDEV(D1:D8)+STDEV.P(D1:D8)": 2 * Y[2:].std(ddof=1) + Y[2:].std(),
    "VAR.S(D1:D8)+VAR(D1:D8)": 2 * Y[2:].var(ddof=1),
    "IFS(A2=1,B1,A2=2,B2)+SWITCH(A2,1,B1,2,B2)+CHOOSE(A2,B1,B2)": 9,
    "IFERROR(B1/D1,1)+IFNA(NA(),2)": 3,
    "T.INV.2T(0.05,10)": 2.228138851986,
    "NORM.S.INV(0.975)": 1.959963984540,
}


@pytest.mark.parametrize("text", KNOWN)
def test_the_engine_computes_what_it_is_trusted_with(text):
    columns = [[1.0, 2.0] * 4, Y.tolist(), T.tolist(), [None, "", *Y[2:].tolist()]]
    book = Book({"S": Sheet({col: dict(enumerate(cells)) for col, cells in enumerate(columns)})})
    content = clean_copy(book, {Address("S", 0, 9): Formula(stored(f"={text}"))})
    assert is_trusted(stored(text))
    assert recalculate(content).cell("S", 0, 9) == pytest.approx(KNOWN[text], rel=1e-10)
