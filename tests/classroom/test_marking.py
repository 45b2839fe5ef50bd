"""What students really hand in, and the marks and feedback that each gets."""

import io
import re
import zipfile

import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

import sheetgen
from sheetgen.classroom.grade import marking
from sheetgen.classroom.grade.marks import Mistake
from sheetgen.xlsx.book import Book, Sheet
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.engines.libreoffice_engine import resave
from sheetgen.xlsx.trust import is_trusted, undefined
from tests.classroom.student import Student

pytestmark = pytest.mark.slow


@pytest.fixture
def marked(tmp_path):
    def marked(student):
        return marking.mark(student.manifest, student.save(tmp_path / "work.xlsx"))

    return marked


def doing(homework, edits):
    student = Student(homework)
    for cells, formula in edits.items():
        student.fill(cells, formula)
    return student


def mistakes(marks):
    return {(fault.step, fault.mistake) for fault in marks.faults}


EQUIVALENT = {
    "two averages": {"C4:C31": "=(AVERAGE(B2:B5)+AVERAGE(B3:B6))/2"},
    "an average of both windows": {"C4:C31": "=AVERAGE(B2:B5,B3:B6)"},
    "weights written out": {"C4:C31": "=+(b2+2*B3+2*B4+2*B5+B6)/8"},
    "weights in cells": {"K1": 0.125, "K2:K4": 0.25, "K5": 0.125, "C4:C31": "=SUMPRODUCT(B2:B6,$K$1:$K$5)"},
    "weights in braces": {"C4:C31": "=SUMPRODUCT(B2:B6,{1;2;2;2;1})/8"},
    "a helper column": {"K3:K31": "=AVERAGE(B2:B5)", "C4:C31": "=AVERAGE(K3:K4)"},
    "offset": {"C4:C31": "=AVERAGE(OFFSET(B4,-2,0,4,1),OFFSET(B4,-1,0,4,1))"},
    "a guard, filled to the ends": {"D2:D33": '=IF(C2="","",B2/C2)'},
    "iferror": {"D4:D31": '=IFERROR(B4/C4,"")'},
    "sums by hand": {"E4:E7": "=D4+D8+D12+D16+D20+D24+D28"},
    "whole columns": {"E4:E7": "=SUMIF(A:A,A4,D:D)"},
    "sumifs": {"E4:E7": "=SUMIFS($D$4:$D$31,$A$4:$A$31,A4)"},
    "a typed count": {"F4:F7": "=E4/7"},
    "averageif": {"F4:F7": "=AVERAGEIF($A$2:$A$33,A4,$D$2:$D$33)"},
    "a total under the averages": {"F8": "=SUM(F4:F7)", "G4:G7": "=F4*4/$F$8"},
    "dividing by the mean": {"G4:G7": "=F4/AVERAGE($F$4:$F$7)"},
    "direct links": {"G2:G3": "=G6", "G8:G33": "=G4"},
    "vlookup": {"G2:G3": "=VLOOKUP(A2,$A$4:$H$7,7,FALSE)", "G8:G33": "=VLOOKUP(A8,$A$4:$H$7,7,FALSE)"},
    "row numbers": {"G8:G33": "=INDEX($G$4:$G$7,MOD(ROW(G8),4)+1)"},
    "every row works out its own index": {
        "E2:E33": "=SUMIF($A$4:$A$31,A2,$D$4:$D$31)",
        "F2:F33": "=E2/7",
        "G2:G33": "=4*F2/SUM($F$4:$F$7)",
    },
    "unrelated scribbles": {"M1": '=WEBSERVICE("x")', "M2": "=M2+1", "M3": "=1/0", "M4": "notes"},
}


@pytest.mark.parametrize("edits", EQUIVALENT.values(), ids=EQUIVALENT)
def test_an_equivalent_formula_earns_full_marks(homework, marked, edits):
    marks = marked(doing(homework, edits))
    assert (marks.faults, marks.score, marks.status) == ([], 100, "graded")


def test_the_line_can_be_fitted_in_many_ways(homework, marked):
    student = Student(homework)
    first, *_, last = (cell.row for cell in student.cells("t"))
    column = student.cells("t")[0].column_letter
    points = f"Decomposition!$H$2:$H$33,Components!${column}${first}:${column}${last}"
    student.cells("intercept")[0].value = f"=INTERCEPT({points})"
    for cell in student.cells("trend"):
        cell.value = (
            f"={'FORECAST' if cell.row % 2 else '_xlfn.FORECAST.LINEAR'}({column}{cell.row},{points})"
        )
    # Backwards, from the trend.
    one, two = (f"Components!{cell.coordinate}" for cell in student.cells("trend")[:2])
    student.cells("slope")[0].value = f"={two}-{one}"
    assert marked(student).faults == []


def test_a_name_and_a_sheet_of_the_students_own(homework, marked):
    student = Student(homework)
    student.book.create_sheet("My workings")["A1"] = "=SUM(Decomposition!F4:F7)"
    student.book.defined_names["total"] = DefinedName("total", attr_text="'My workings'!$A$1")
    assert marked(student.fill("G4:G7", "=4*F4/total")).faults == []


def test_one_formula_that_spills_down_a_column(homework, marked):
    student = Student(homework).copy_from_key("ratio", values=True)
    student.book["Decomposition"]["D4"] = ArrayFormula("D4:D31", "=B4:B31/C4:C31")
    assert marked(student).faults == []


MISTAKES = {
    "plain average": ({"C4:C31": "=AVERAGE(B2:B5)"}, "cma", Mistake.NOT_CENTERED, "half the weight"),
    "five equal weights": ({"C4:C31": "=AVERAGE(B2:B6)"}, "cma", Mistake.NOT_CENTERED, "5 periods"),
    "a row late": ({"C5:C31": "=AVERAGE(B2:B5,B3:B6)"}, "cma", Mistake.NOT_CENTERED, "another row"),
    "wrong divisor": ({"C4:C31": "=(B2/2+B3+B4+B5+B6/2)/5"}, "cma", Mistake.COUNT, "by 5"),
    "to the ends": ({"C4:C33": "=AVERAGE(B2:B5,B3:B6)"}, "cma", Mistake.OVERRUN, "empty"),
    "upside down": ({"D4:D31": "=C4/B4"}, "ratio", Mistake.INVERTED, "divides"),
    "additive": ({"D4:D31": "=B4-C4"}, "ratio", Mistake.OPERATOR, "− where /"),
    "percent": ({"D4:D31": "=100*B4/C4"}, "ratio", Mistake.PERCENT, "too large"),
    "rounded": ({"D4:D31": "=ROUND(B4/C4,3)"}, "ratio", Mistake.ROUNDED, "3 decimals"),
    "stuck": ({"D4:D31": "=$B$4/$C$4"}, "ratio", Mistake.SPARE_ANCHOR, "D4"),
    "a range that slides": ({"E4:E7": "=SUMIF(A$4:A$31,A4,D4:D31)"}, "season_sum", Mistake.LOST_ANCHOR, "$"),
    "all eight years": ({"F4:F7": "=E4/8"}, "season_average", Mistake.COUNT, "by 8"),
    "median": ({"F4:F7": "=MEDIAN(D4,D8,D12,D16,D20,D24,D28)"}, "season_average", Mistake.AVERAGE, "median"),
    "not normalized": ({"G4:G7": "=F4", "G8:G33": "=G4"}, "index", Mistake.NOT_NORMALIZED, "add up to 4"),
    "a total that slides": ({"G4:G7": "=4*F4/SUM(F4:F7)"}, "index", Mistake.LOST_ANCHOR, "G4"),
    "a total cell that slides": (
        {"F8": "=SUM(F4:F7)", "G4:G7": "=4*F4/F8"},
        "index",
        Mistake.LOST_ANCHOR,
        "$",
    ),
    "multiplied": ({"H2:H33": "=B2*G2"}, "adjusted", Mistake.OPERATOR, "× where /"),
    "another column": ({"H4:H31": "=B4/D4"}, "adjusted", Mistake.REFERENCE, "D4 where G4"),
    "half done": ({"H18:H33": None}, "adjusted", Mistake.EMPTY, "Nothing"),
    "a number after =": ({"C4:C31": "=123.4"}, "cma", Mistake.PASTED, "reads no cell"),
    "text": ({"C4": "see below"}, "cma", Mistake.PASTED, "typed"),
    "itself": ({"C4:C31": "=C4"}, "cma", Mistake.CIRCULAR, "itself"),
    "itself, by a helper": ({"K4:K31": "=C4", "C4:C31": "=K4"}, "cma", Mistake.CIRCULAR, "itself"),
    "a later step": ({"C4:C31": "=B4/D4"}, "cma", Mistake.CIRCULAR, "later step"),
    "each other": ({"G8": "=G12", "G12": "=G8"}, "index", Mistake.CIRCULAR, "itself"),
    "a deleted cell": ({"D4": "=B4/#REF!"}, "ratio", Mistake.ERROR, "deleted"),
    "a misspelled function": (
        {"C4:C31": "=AVERGE(B2:B5)"},
        "cma",
        Mistake.ERROR,
        "no function called AVERGE",
    ),
    "one in a helper": ({"K4": "=_xludf.SUMM(B4)", "D4": "=K4/C4"}, "ratio", Mistake.ERROR, "called SUMM"),
    "an undefined name": ({"F4:F7": "=E4/seven"}, "season_average", Mistake.ERROR, "seven is not defined"),
    "no such sheet": ({"H2:H33": "=B2/Decomp!G2"}, "adjusted", Mistake.ERROR, "no sheet called Decomp"),
    "no equals sign": ({"H2": "B2/G2"}, "adjusted", Mistake.TEXT, "with ="),
    "errors at the ends": ({"D2:D33": "=B2/C2"}, "ratio", Mistake.OVERRUN, "empty"),
    "zeros at the ends": ({"D2:D33": "=IFERROR(B2/C2,0)"}, "ratio", Mistake.OVERRUN, "empty"),
    "a step on such ends": (
        {"C4:C33": "=AVERAGE(B2:B5,B3:B6)", "D4:D33": "=B4/C4"},
        "cma",
        Mistake.OVERRUN,
        "empty",
    ),
    "dividing by nothing": ({"D4:D31": "=B4/K4*1"}, "ratio", Mistake.ERROR, "#DIV/0!"),
}


@pytest.mark.parametrize(("edits", "step", "mistake", "words"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_named_and_costs_only_its_own_step(homework, marked, edits, step, mistake, words):
    marks = marked(doing(homework, edits))
    assert mistakes(marks) == {(step, mistake)}
    assert words in marks.faults[0].advice
    assert [name for name in marks.steps if marks.percent(name) < 100] == [step]
    assert marks.status == "graded"


def test_mistakes_in_the_line_and_the_forecast(homework, marked):
    student = Student(homework)
    t = "Components!" + ":".join(student.cells("t")[end].coordinate for end in (0, -1))
    intercept, slope = (student.cells(step)[0] for step in ("intercept", "slope"))
    intercept.value, slope.value = (
        f"=INTERCEPT(Decomposition!B2:B33,{t})",
        f"=SLOPE({t},Decomposition!H2:H33)",
    )
    first, *_, last = (cell.coordinate for cell in student.cells("trend"))
    line = f"=Forecast!{intercept.coordinate}+Forecast!{slope.coordinate}*{student.cells('t')[0].coordinate}"
    student.fill(f"{first}:{last}", line, "Components")
    for forecast, trend in zip(student.cells("forecast"), student.cells("future_trend"), strict=True):
        forecast.value = f"={trend.coordinate}"
    faults = marked(student).faults
    assert [(fault.step, fault.mistake, fault.cells) for fault in faults] == [
        ("intercept", Mistake.REFERENCE, 1),
        ("slope", Mistake.INVERTED, 1),
        ("trend", Mistake.LOST_ANCHOR, 31),
        ("forecast", Mistake.INCOMPLETE, 4),
    ]
    assert "Sales where SeasonalAdj Sales" in faults[0].advice


def test_each_formula_of_a_step_counts_alike(homework, marked):
    marks = marked(doing(homework, {"G4:G7": "=F4"}))
    assert (marks.steps["index"], marks.percent("index"), marks.score) == ((28, 32), 50, 95)


@pytest.mark.parametrize(
    "formula",
    [
        "=KURT(A1:A9)+SEQUENCE(1)+_xlfn.NEXTYEAR(1)",
        "=LET(x,A1,x)",
        "=_xlfn.LET(_xlpm.x,A1,_xlpm.x)",
        "=SUM(Table1[Sales])",
        "='[1]Their sheet'!A1+[1]Theirs!A1",
        "=SUM(One:Two!A1)",
        "=Mine(A1)+two!mine",
    ],
)
def test_what_may_exist_is_not_called_undefined(formula):
    book = Book({"One": Sheet(), "Two": Sheet()}, {"mine": "_xlfn.LAMBDA(1)"})
    assert list(undefined(formula, book)) == []


def test_work_on_a_copy_of_the_sheet_goes_to_review(homework, marked):
    student = Student(homework)
    student.book.copy_worksheet(student.book["Decomposition"])
    marks = marked(student.fill("C4:C31", None).fill("D4:D31", None))
    assert (marks.status, mistakes(marks)) == (
        "review",
        {("cma", Mistake.MISPLACED), ("ratio", Mistake.MISPLACED)},
    )
    assert "20.0 points" in marks.notes[0] and "'Decomposition Copy'!C4" in marks.notes[0]


def test_numbers_pasted_elsewhere_are_no_work(homework, marked):
    student = Student(homework).copy_from_key("season_average", values=True)
    for cell in student.cells("season_average"):
        cell.offset(column=5).value, cell.value = f"={cell.value}+0*B2", None
    assert mistakes(marked(student)) == {("season_average", Mistake.EMPTY)}


def test_work_that_was_moved_goes_to_review_but_a_scribble_does_not(homework, marked):
    marks = marked(doing(homework, {"F4:F7": None, "K9:K12": "=E4/7"}))
    assert (marks.status, mistakes(marks)) == ("review", {("season_average", Mistake.MISPLACED)})
    assert "Decomposition!K9" in marks.notes[0]
    marks = marked(doing(homework, {"F4:F7": None, "K4:K7": "=F4", "L4:L7": "=E4/8"}))
    assert (marks.status, mistakes(marks)) == ("graded", {("season_average", Mistake.EMPTY)})


def test_feedback_names_the_cells_and_both_values(homework, marked):
    student = doing(homework, {"D10:D12": "=C10/B10"})
    marks = marked(student)
    (fault,) = marks.faults
    assert (fault.where, fault.formula, fault.working_formula) == (
        "Decomposition!D10:D12",
        "=C10/B10",
        "=B10/C10",
    )
    assert fault.gives * fault.should_give == pytest.approx(1)
    assert marks.steps["ratio"] == (25, 28)
    assert marks.score == pytest.approx(100 - 100 * 3 / 28 / len(marks.steps))


def test_pasted_numbers_earn_nothing_however_they_are_dressed(homework, marked):
    student = Student(homework)
    student.copy_from_key(*student.task.answers, values=True)
    assert marked(student).score == 0
    stash = student.book.create_sheet("Stash")
    for number, step in enumerate(student.task.answers, 1):
        for cell in student.cells(step):
            stash.cell(cell.row, number).value = cell.value
            dressed = f"=Stash!{stash.cell(cell.row, number).coordinate}"
            cell.value = dressed if cell.row % 2 else f"={cell.value}+0*Decomposition!B2"
    marks = marked(student)
    assert marks.score == 0
    assert {mistake for _, mistake in mistakes(marks)} == {Mistake.PASTED}


def test_a_typed_index_is_not_the_index(homework, marked):
    student = Student(homework).copy_from_key("index", values=True)
    for index, adjusted in zip(student.cells("index"), student.cells("adjusted"), strict=True):
        adjusted.value = f"=B{index.row}/{index.value}"
    assert mistakes(marked(student)) == {("index", Mistake.PASTED), ("adjusted", Mistake.PASTED)}


def test_a_right_step_keeps_its_marks_after_empty_ones(homework, marked):
    marks = marked(Student(homework, solved=False).copy_from_key("adjusted"))
    assert {step: marks.percent(step) for step in marks.steps if marks.percent(step)} == {"adjusted": 100}


def test_changed_data_and_labels_change_no_marks(homework, marked):
    marks = marked(doing(homework, {"B5": 1, "B6": None, "B7": "oops", "A9": "Qtr 9"}))
    assert (marks.score, marks.status) == (100, "graded")
    assert "data were changed" in marks.notes[0]


def test_flat_data_do_not_make_a_wrong_formula_right(homework, marked):
    marks = marked(doing(homework, {"B2:B33": 100, "C4:C31": "=B4"}))
    assert marks.percent("cma") == 0


def test_the_data_identify_a_file_without_blueprint_or_names(homework, marked):
    student = Student(homework, "s005")
    del student.book["Blueprint"]
    student.book.defined_names.clear()
    marks = marked(student)
    assert (marks.student, marks.score, marks.status) == ("s005", 100, "graded")


def rewritten(path, change):
    """Apply a change to every formula and defined name, as a spreadsheet program does on an edit."""
    output = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(output, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(name, source.read(name).decode()))
    path.write_bytes(output.getvalue())
    return path


def rearranged(student, title="Decomposition", spacer=99, names_follow=True):
    """With two rows inserted on top, a column before C, and a row before `spacer`."""
    sheet = student.book["Decomposition"]

    def moved(match):
        column = chr(ord(match[2]) + (match[2] >= "C"))
        return f"{match[1]}{column}{match[3]}{int(match[4]) + 2 + (int(match[4]) >= spacer)}"

    def shift(text):
        return re.sub(r"(\$?)\b([A-H])(\$?)(\d+)", moved, text)

    def on_sheet(text):
        return re.sub(r"Decomposition!([$A-H0-9:]+)", lambda match: f"'{title}'!{shift(match[1])}", text)

    for cell in (cell for page in student.book for row in page.iter_rows() for cell in row):
        if str(cell.value).startswith("="):
            cell.value = shift(cell.value) if cell.parent is sheet else on_sheet(cell.value)
    for name in student.book.defined_names.values() if names_follow else ():
        name.attr_text = on_sheet(name.attr_text)
    sheet.insert_rows(spacer)
    sheet.insert_rows(1, 2)
    sheet.insert_cols(3)
    sheet.title = title
    return student


def test_a_renamed_sheet_with_rows_and_a_column_inserted(homework, marked):
    student = doing(homework, {"C4:C31": "=AVERAGE(B2:B5,B3:B6)", "H20": "=B20*G20"})
    marks = marked(rearranged(student, "My work", spacer=15))
    # LINEST takes no empty row in its range, in any program.
    faults = [fault.where for fault in marks.faults if fault.step not in ("intercept", "slope")]
    assert (faults, marks.notes) == (
        ["'My work'!I23"],
        ["Row 17 of My work, inserted in a table, did not count as part of it."],
    )


@pytest.mark.parametrize("dropped", [False, True])
def test_headings_find_the_cells_that_the_names_did_not_follow(homework, marked, dropped):
    student = rearranged(Student(homework, "s003"), names_follow=False)
    if dropped:
        student.book.defined_names.clear()
    marks = marked(student)
    assert (marks.student, marks.score, marks.status) == ("s003", 100, "review")
    assert ["found by their headings" in note for note in marks.notes] == [True]


def test_a_row_inside_a_table_that_the_names_did_not_follow(homework, marked):
    student = Student(homework)
    student.book["Decomposition"].insert_rows(9)
    marks = marked(student)
    assert marks.status == "review" and "names have not followed" in marks.notes[0]
    assert "data were changed" not in " ".join(marks.notes)


@pytest.mark.parametrize(
    "typed", [{}, {"A8": "Year 2"}, {"A8": "Total", "B8": "=SUM(B4:B7)"}, {"A8": "Qtr 5", "B8": 1.5}], ids=str
)
def test_a_row_inserted_among_the_seasons_is_named_and_the_work_is_found(homework, marked, typed):
    student = rearranged(doing(homework, {"F4:F7": "=E4/8"}), spacer=6)
    for cell, content in typed.items():
        student.fill(cell, content)
    marks = marked(student)
    assert marks.notes == ["Row 8 of Decomposition, inserted in a table, did not count as part of it."]
    assert [marks.percent(step) for step in ("ratio", "season_sum", "season_average", "index")] == [
        100,
        100,
        0,
        100,
    ]
    assert Mistake.DELETED not in {fault.mistake for fault in marks.faults}


@pytest.mark.parametrize("title", ["Decomposition (2)", "Decomposition"])
@pytest.mark.parametrize("own_names", [True, False], ids=["as Excel copies", "without names"])
def test_work_on_a_copy_whose_original_was_deleted(homework, marked, title, own_names):
    student = rearranged(doing(homework, {"F4:F7": "=E4/8"}), title, names_follow=own_names)
    for name, defined in student.book.defined_names.items():
        if "Decomposition" in defined.attr_text:
            if own_names:
                student.book[title].defined_names[name] = DefinedName(name, attr_text=defined.attr_text)
            defined.attr_text = "#REF!" + defined.attr_text.partition("!")[2]
    marks = marked(student)
    assert (mistakes(marks), marks.status) == ({("season_average", Mistake.COUNT)}, "review")
    assert (
        marks.notes[0] == f"The sheet Decomposition was replaced by a copy; the work was marked on {title}."
    )
    assert "data were changed" not in " ".join(marks.notes)


def test_data_that_are_gone_are_not_called_changed(homework, marked):
    student = Student(homework)
    del student.book["Decomposition"]
    assert [note.partition(",")[0] for note in marked(student).notes] == ["Cells were deleted"]


def test_a_deleted_sheet_loses_its_steps_and_is_flagged(homework, marked):
    student = Student(homework)
    gone = student.task.places["forecast"].sheet
    del student.book[gone]
    marks = marked(student)
    assert marks.status == "review"
    assert (marks.percent("forecast"), marks.percent("adjusted")) == (0, 100)


def test_a_file_saved_by_libreoffice(homework, tmp_path, libreoffice):
    path = doing(homework, {"F4:F7": "=E4/8", "D4": "=B4/SUMM(C4)"}).save(tmp_path / "work.xlsx")
    path.write_bytes(resave([path.read_bytes()])[0])
    marks = marking.mark(Student(homework).manifest, path)
    assert mistakes(marks) == {("season_average", Mistake.COUNT), ("ratio", Mistake.ERROR)}
    assert (marks.student, marks.status, marks.notes) == ("s001", "graded", [])


def test_excels_shared_formulas(homework, tmp_path):
    def share(name, xml):
        xml = xml.replace("<f>B4/C4</f>", '<f t="shared" ref="D4:D31" si="0">B4/C4</f>')
        return re.sub(r"<f>B(\d+)/C\1</f>", '<f t="shared" si="0"/>', xml)

    student = Student(homework)
    path = rewritten(student.save(tmp_path / "work.xlsx"), share)
    assert b'si="0"/>' in b"".join(map(zipfile.ZipFile(path).read, zipfile.ZipFile(path).namelist()))
    assert marking.mark(student.manifest, path).score == 100


ARRAY_SUM = "=SUMPRODUCT(--($A$4:$A$31=A4),ABS($D$4:$D$31))"


def test_what_the_engine_cannot_do_is_flagged_and_keeps_its_marks(homework, marked):
    marks = marked(doing(homework, {"E4:E7": ARRAY_SUM, "D4": '=INDIRECT("B4")/C4'}))
    assert mistakes(marks) == {("season_sum", Mistake.UNCHECKED), ("ratio", Mistake.UNCHECKED)}
    assert (marks.score, marks.status, marks.wants_libreoffice) == (100, "review", True)
    assert "10.4 points that were never checked" in marks.notes[0]


@pytest.mark.parametrize(
    ("formula", "trusted"),
    [
        ("=INDEX(LINEST(A1:A9,B1:B9),1,2)*-A1%", True),
        ("=SUMPRODUCT(A1:A9,B1:B9)", True),
        ("=SUMPRODUCT(A1:A9*B1:B9)", False),
        ("=SUMPRODUCT(--(A1:A9=1))", False),
        ("=EXP(TREND(A1:A9,B1:B9,B1))", False),
        ("=AVERAGE(IF(A1:A9=1,B1:B9))", False),
        ("=SLOPE(A:A,B:B)", False),
        ("=A1:A9", False),
        ("=TRIMMEAN(A1:A9,0.2)", False),
    ],
)
def test_which_formulas_the_engine_is_trusted_with(formula, trusted):
    assert is_trusted(formula) == trusted


def test_a_median_picked_by_hand_does_not_pass(tmp_path, marked):
    folder = sheetgen.assign(None, tmp_path / "hw", count=1, template="mccombs", average="median").path
    student = Student(folder).copy_from_key("ratio", "season_average", values=True)
    ratios = {cell.value: cell.coordinate for cell in student.cells("ratio")}
    for cell in student.cells("season_average"):
        cell.value = f"={ratios[cell.value]}"
    assert marked(student.copy_from_key("ratio")).percent("season_average") == 0


def test_the_books_sums_may_give_the_line_and_not_rounding_is_named(tmp_path, marked):
    options = {"template": "bowerman", "round_indices": 3, "blank": "season_index,intercept,slope"}
    student = Student(sheetgen.assign(None, tmp_path / "hw", count=1, verify=False, **options).path)
    for step in ("intercept", "slope"):
        student.cells(step)[0].value = f"={student.cells(f'{step}_from_sums')[0].coordinate}"
    for cell in student.cells("season_index"):
        cell.value = re.sub(r"ROUND\((.*),3\)", r"\1", cell.value)
    assert mistakes(marked(student)) == {("season_index", Mistake.NOT_ROUNDED)}
    slope = student.task.places["slope"]
    assert recalculate((tmp_path / "work.xlsx").read_bytes()).cell(slope.sheet, slope.row, slope.col) > 0


def test_a_link_to_linest_does_not_earn_a_step_from_the_sums(tmp_path, marked):
    options = {"template": "bowerman", "blank": "intercept,slope", "verify": False}
    student = Student(sheetgen.assign(None, tmp_path / "hw", count=1, **options).path)
    (slope,), (intercept,) = student.cells("slope"), student.cells("intercept")
    (own_slope,), (own_intercept,) = student.cells("slope_from_sums"), student.cells("intercept_from_sums")
    from_sums = own_slope.value
    # The intercept may take either slope, and the sums may be worked in either cell.
    own_intercept.value = own_intercept.value.replace(f"$B${own_slope.row}", slope.coordinate)
    slope.value, own_slope.value = from_sums, f"={slope.coordinate}"
    assert slope.coordinate in own_intercept.value and marked(student).faults == []
    own_intercept.value = f"=1*{intercept.coordinate}"
    marks = marked(student.copy_from_key("slope"))
    assert mistakes(marks) == {(f"{step}_from_sums", Mistake.REFERENCE) for step in ("slope", "intercept")}
    assert marks.percent("slope_from_sums") == 0 and marks.percent("slope") == 100
