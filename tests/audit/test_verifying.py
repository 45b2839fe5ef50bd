import io
import json
from datetime import datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

import sheetgen
from sheetgen.audit.built_workbook import Spot, open_built
from sheetgen.xlsx import engines
from tests import harness
from tests.audit import editing

pytestmark = pytest.mark.slow


def found(content, **options):
    report = sheetgen.verify(content, **options)
    assert report.ok == all(finding.severity == "note" for finding in report.findings)
    return [(finding.cell, finding.kind) for finding in report.findings]


def test_each_engine_finds_a_wrong_formula_under_a_right_stored_result(course, engine):
    right = course.book.plan.values["ratio"][4]
    wrong = editing.with_cell(course.content, *course.at("ratio", 4), formula="=B6*C6", value=float(right))
    assert found(wrong, engine=engine) == [("D6", "operator")]


def test_an_untouched_workbook_passes_with_every_formula_checked(course):
    report = sheetgen.verify(io.BytesIO(course.content))
    cells = (cell for sheet in course.book.opened() for row in sheet.iter_rows() for cell in row)
    assert (report.ok, report.findings, report.notes) == (True, [], [])
    assert report.checked == sum(cell.data_type == "f" for cell in cells)


def test_a_cause_has_both_formulas_both_values_and_its_heirs(course):
    (finding,) = sheetgen.verify(course.typed({"D6": "=B6/C7"})).findings
    values = course.book.plan.values
    assert (finding.name, finding.expected_formula, finding.found_formula) == ("ratio", "=B6/C6", "=B6/C7")
    assert finding.expected_value == pytest.approx(values["value"][4] / values["cma"][4])
    assert finding.found_value == pytest.approx(values["value"][4] / values["cma"][5])
    before, after = (engines.recalculate(c) for c in (course.content, course.typed({"D6": "=B6/C7"})))
    changed = 0
    for name, place in course.book.plan.places().items():
        cells = place.sheet, place.row, place.col, course.book.plan.blueprint.blocks[name].length
        pairs = zip(before.column(*cells), after.column(*cells), strict=True)
        changed += sum(abs(a - b) > 1e-9 if isinstance(a, float) else a != b for a, b in pairs)
    assert finding.inherited == changed - 1 > 50


def test_the_earliest_cause_comes_first_and_notes_last(course):
    content = course.typed({"C4": "=SUM(B2:B6,B3:B5)/8", "H3": 1, "G5": None, "D20": "=B20*C20"})
    assert found(content) == [
        ("D20", "operator"),
        ("G5", "cleared"),
        ("H3", "typed-over"),
        ("C4", "rewritten"),
    ]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"C4": "=(AVERAGE(B2:B5)+AVERAGE(B3:B6))/2"}, [("C4", "rewritten")]),
        ({"D6": "=Z1/Z2", "Z1": "=B6", "Z2": "=C6"}, [("D6", "reference")]),
        ({"D6": "=Z1", "Z1": "=B6/Z2", "Z2": "=C6"}, [("D6", "rewritten")]),
        ({"D6": "=ROUND(B6/C6,4)"}, [("D6", "formula")]),
        ({"D6": "=C6/B6"}, [("D6", "formula")]),
        ({"D6": "=1.04"}, [("D6", "typed-over")]),
        ({"C6": "=B6*D6^-1"}, [("C6", "formula")]),
        ({"D6": "=[1]Sheet1!D6"}, [("D6", "formula")]),
        ({"D6": '=INDIRECT("B6")/C6'}, [("D6", "formula")]),
        # A right rewrite is not blamed for what it inherits, even from a cell that only it reads.
        ({"D6": "=1/(C6/B6)", "C6": 50}, [("C6", "typed-over"), ("D6", "rewritten")]),
        ({"D6": "=B6/C6+H9-B9/G9", "H9": 50}, [("H9", "typed-over"), ("D6", "rewritten")]),
        ({"B5": "=100+20"}, [("B5", "linked")]),
        ({"B5": "=Z1*2", "Z1": 60}, [("B5", "linked")]),
        ({"B5": "=[1]Sheet1!B5"}, [("B5", "formula")]),
        ({"B5": None}, [("B5", "data")]),
        ({"B5": "n/a", "B9": "1,234"}, [("B5", "data"), ("B9", "text")]),
        ({"B5": True}, [("B5", "data")]),
        ({"A5": "Q4"}, [("A5", "label")]),
        ({"C26": "=0.125*B24+0.25*(B25+B26+B27)+0.125*B28"}, [("C26", "stray")]),
        ({"C2": "no average here"}, []),
        ({"E20": "=SUM(E4:E7)"}, [("E20", "stray")]),
    ],
)
def test_edits(course, cells, expected):
    assert found(course.typed(cells)) == expected


def test_a_rewrite_with_a_buried_number_is_right_only_today(course):
    data = course.book.plan.values["value"]
    content = course.typed({"C4": f"=(SUM(B3:B5)+({data[0]}+B6)/2)/4"})
    (finding,) = sheetgen.verify(content).findings
    assert (finding.kind, finding.inherited) == ("formula", 0)
    assert finding.found_value == pytest.approx(finding.expected_value)


def test_a_rewrite_may_use_the_users_own_names(course):
    def change(workbook):
        workbook.defined_names["Window"] = DefinedName(
            "Window", attr_text=f"{workbook.sheetnames[0]}!$B$3:$B$5"
        )
        workbook.worksheets[0]["C4"] = "=(SUM(window)+(B2+B6)/2)/4"

    assert found(editing.with_openpyxl(course.content, change)) == [("C4", "rewritten")]


@pytest.mark.skipif(not engines.available("libreoffice"), reason="LibreOffice is not installed")
def test_what_the_built_in_engine_cannot_do_goes_to_libreoffice(course, monkeypatch):
    content = course.typed({"C4": "=SUMPRODUCT(ABS(B2:B6),{1;2;2;2;1})/8"})
    report = sheetgen.verify(content)
    assert (report.ok, report.engine, report.findings[0].kind) == (True, "libreoffice", "rewritten")
    monkeypatch.setattr("shutil.which", lambda name: None)
    assert "install LibreOffice" in sheetgen.verify(content).notes[0]


@pytest.mark.skipif(not engines.available("libreoffice"), reason="LibreOffice is not installed")
def test_a_function_that_libreoffice_may_lack_is_no_fault(course):
    content = course.typed({"D6": "=_xlfn.XLOOKUP(1,{0;1},B5:B6)/C6"})
    assert found(content, engine="libreoffice") == [("D6", "rewritten")]


@pytest.mark.skipif(not engines.available("pycel"), reason="pycel is not installed")
def test_pycel_sees_no_formula_of_the_users(course, monkeypatch):
    from sheetgen.xlsx.engines import pycel_engine

    shapes, evaluate = set(), pycel_engine._Compiler.evaluate
    monkeypatch.setattr(
        pycel_engine._Compiler,
        "evaluate",
        lambda own, shape, slots: shapes.add(shape) or evaluate(own, shape, slots),
    )
    content = course.typed({"D6": "=B6/C6*777/777", "C8": "=777*B8", "B9": "=777+1", "Z1": "=777*2"})
    assert sorted(found(content, engine="pycel")) == [("B9", "formula"), ("C8", "formula"), ("D6", "formula")]
    assert shapes and not [shape for shape in shapes if "777" in shape]


def test_data_changed_without_recalculating_leave_stale_results(course):
    report = sheetgen.verify(editing.with_cell(course.content, *course.at("value", 0), value=500.0))
    assert {finding.kind for finding in report.findings} == {"stale"}
    assert report.findings[0].cell == "C4" and report.findings[0].inherited > 50
    assert "stores" in str(report)


def test_a_linked_figure_counts_as_its_stored_result(course):
    figure = float(course.book.plan.values["value"][3])
    content = editing.with_cell(course.content, *course.at("value", 3), formula="=[1]Sales!A1", value=figure)
    assert found(content) == [("B5", "linked")]


def test_an_empty_input_is_a_fault_only_where_it_is_needed(built):
    book = built("analyst", forecast="linear", holdout=0)
    assert found(book.typed({"level": None})) == [(book.at("level")[1], "data")]
    assert found(book.typed({"level": 0.8})) == []


@pytest.mark.parametrize("typed", [{26: 150.0}, dict.fromkeys(range(26, 29), 150.0), {25: None}, {7: 90.0}])
def test_a_rolling_workbook_passes_at_any_fill(rolling, typed):
    assert found(rolling.typed({("value", row): figure for row, figure in typed.items()})) == []


def test_a_full_workbook_passes_and_says_that_it_is_full(rolling):
    report = sheetgen.verify(rolling.typed({("value", row): 150.0 for row in range(26, 31)}))
    assert report.ok and [(f.kind, (f.sheet, f.cell)) for f in report.findings] == [
        ("check", rolling.at("check")),
        ("unread", rolling.at("value", 30)),
    ]
    assert all(words in str(report).splitlines()[-1] for words in ("OK", "not used", "says CHECK"))


def test_a_skipped_row_is_the_fault(rolling):
    report = sheetgen.verify(rolling.typed({("value", 27): 150.0}))
    assert [(f.sheet, f.cell) for f in report.findings] == [rolling.at("value", 26)]
    assert "own check" in report.notes[0]


def test_clearing_too_many_figures_is_the_fault(rolling):
    content = rolling.typed({("value", row): None for row in range(5, 26)})
    assert found(content) == [(rolling.at("value", 5)[1], "data")]


def test_a_rewrite_must_also_hold_when_the_workbook_rolls(rolling):
    first, last = rolling.at("value", 0), rolling.at("value", 25)
    content = rolling.typed({"count": f"=COUNT({first[0]}!{first[1]}:{last[1]})"})
    assert found(content) == [(rolling.at("count")[1], "formula")]


@pytest.mark.parametrize("filler", [None, 0, 1e300])
def test_hopeless_data_fail_without_a_traceback(course, rolling, filler):
    for book in (course, rolling):
        report = sheetgen.verify(book.typed({("value", row): filler for row in range(26)}))
        assert not report.ok
        json.dumps(report.to_dict(), allow_nan=False)


def test_a_figure_typed_under_the_table_is_pointed_out(course):
    report = sheetgen.verify(course.typed({"B28": "=SUM(B2:B27)", "B29": 150, "B30": 160}))
    assert report.ok and [(finding.cell, finding.kind) for finding in report.findings] == [
        ("A3", "check"),
        ("B29", "unread"),
    ]


def test_dates_as_they_stand_in_either_date_system(built):
    book = built("standard", harness.series(frequency="daily", start="2024-01-01"))
    later = book.typed({("period", row): datetime(2025, 3, 1 + row) for row in range(26)})
    in_1904 = editing.with_openpyxl(later, lambda workbook: setattr(workbook, "epoch", CALENDAR_MAC_1904))
    assert found(later) == found(in_1904) == []
    assert found(book.typed({("period", 3): "2024-01-04"})) == [(book.at("period", 3)[1], "text")]


def test_a_row_inserted_into_a_table_is_one_fault(course):
    content = editing.with_openpyxl(
        course.content, lambda book: editing.insert(book, book.sheetnames[0], row=12)
    )
    report = sheetgen.verify(content)
    assert [(finding.cell, finding.kind) for finding in report.findings] == [("A12", "layout")]
    assert "No values were compared" in report.notes[0]


def test_a_deleted_sheet_is_one_fault(course):
    content = editing.with_openpyxl(course.content, lambda book: book.remove(book[course.at("forecast")[0]]))
    assert [kind for _, kind in found(content)] == ["layout"]


def test_what_does_not_need_a_deleted_block_is_still_audited(course):
    def change(workbook):
        workbook.defined_names["sg_index"].attr_text = "Decomposition!#REF!"

    stale = editing.with_cell(
        editing.with_openpyxl(course.content, change), *course.at("ratio", 4), formula="=B6/C6", value=9.0
    )
    assert found(stale) == [("H2", "layout"), ("D6", "stale")]


def test_a_column_inside_a_range_is_a_fault_only_if_it_changes_the_result(built):
    book = built("standard", forecast="quadratic")
    blocks, places = book.book.plan.blueprint.blocks, book.book.plan.places()
    squared = places[next(name for name in blocks if "squared" in name and name.startswith(("t", "curve")))]
    content = editing.with_openpyxl(
        book.content, lambda w: editing.insert(w, squared.sheet, col=squared.col + 1)
    )
    assert {kind for _, kind in found(content)} == {"layout"}


def test_a_workbook_of_several_series(run, tmp_path):
    rows = [
        f"{2020 + t // 4}Q{t % 4 + 1},{s},{50 + t * n + 9 * (t % 4) + t * t % 7}"
        for n, s in enumerate("AB")
        for t in range(14)
    ]
    (tmp_path / "panel.csv").write_text("\n".join(["Quarter,Store,Sales", *rows]))
    assert run("build", "panel.csv", "--by", "Store", "-o", "all.xlsx").exit_code == 0
    content = (tmp_path / "all.xlsx").read_bytes()
    built = open_built(content)
    data, average = (built.address(Spot(name, 5)) for name in ("s1.value", "s2.cma"))

    def change(workbook):
        workbook[data.sheet][data.a1], workbook[average.sheet][average.a1] = 99, 1

    report = sheetgen.verify(editing.with_openpyxl(content, change))
    assert [(finding.sheet, finding.cell) for finding in report.findings] == [(average.sheet, average.a1)]
    overview = next(name for name in built.places if name.startswith("all.") and "forecast" in name)
    tree = sheetgen.explain(content, str(built.address(Spot(overview, 0)))).precedents
    assert any("value (A)" in line for line in tree) and not any("s1." in line for line in tree)
    assert report.findings[0].name == "cma"


def test_dates_that_all_moved_to_other_seasons_are_a_fault_where_a_grid_goes_by_rows(built):
    book = built("macquarie", harness.series(n=30, frequency="monthly", start="2020-01-01"))
    later = {("period", row): datetime(2020 + (row + 1) // 12, (row + 1) % 12 + 1, 1) for row in range(30)}
    (finding,) = sheetgen.verify(book.typed(later)).findings
    assert (finding.sheet, finding.cell) == book.at("period") and "another season" in finding.message
