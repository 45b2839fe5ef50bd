"""The graph of cells, the trials and the detectors that verify, grade and review share."""

from itertools import islice

import pytest

from sheetgen.xlsx.analysis.graph import CellGraph, CellIndex, Links
from sheetgen.xlsx.analysis.slips import Slip, filled, is_filled_from, slip_in, slip_in_fill
from sheetgen.xlsx.analysis.trying import SpareCells, results_at, spare_columns, try_alone, try_in_copies
from sheetgen.xlsx.book import MAX_COLUMNS, Book, CellError, Sheet
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import Reference


def area(text):
    return Reference.parse(text).area("S")


def at(text):
    return area(text).first


def cells(texts):
    return [at(text) for text in texts.split()]


def book_of(contents, **names):
    """A book with the sheets S and Other. A text that starts with = is a formula."""
    book = Book({"S": Sheet(), "Other": Sheet()}, names)
    for text, content in contents.items():
        sheet, row, col = at(text)
        is_formula = isinstance(content, str) and content.startswith("=")
        columns = book.sheets[sheet].formulas if is_formula else book.sheets[sheet].values
        columns.setdefault(col, {})[row] = content
    return book


# The graph


@pytest.mark.parametrize(
    ("links", "linked"),
    [(Links.VALUES, "C1"), (Links.VALUES_AND_ORIGINS, "C1 A1"), (Links.MENTIONS, "A1 B1 C1")],
)
def test_the_kind_of_links_decides_which_references_count(links, linked):
    graph = CellGraph(book_of({"D1": "=OFFSET(A1,ROW(B1),0)+C1"}), links)
    assert graph.operands(at("D1")) == cells(linked)


def test_a_name_is_followed_with_its_meaning_on_the_formulas_sheet():
    book = book_of({"A1": "=Rate", "Other!A1": "=rate"}, rate="S!$B$1")
    book.local_names["Other", "rate"] = "Other!$C$1"
    graph = CellGraph(book)
    assert graph.operands(at("A1")) == cells("B1")
    assert graph.operands(at("Other!A1")) == cells("Other!C1")
    assert CellGraph(book, Links.MENTIONS).operands(at("A1")) == cells("B1 Other!C1")


def test_a_sheet_is_known_in_any_letter_case_and_a_missing_one_is_left_out():
    graph = CellGraph(book_of({"A1": "=other!B2+Gone!B2"}))
    assert graph.areas(at("A1")) == (area("Other!B2"),)


def test_a_formula_reads_only_the_cells_that_hold_something():
    graph = CellGraph(book_of({"A2": 1.0, "B1": "x", "A900000": "=1", "D1": "=C1/SUM(A:B)"}))
    assert graph.reads(at("D1")) == cells("A2 A900000 B1")
    assert graph.operands(at("D1")) == cells("C1")
    assert graph.ranges(at("D1")) == [area("A:B")]
    assert graph.areas(at("A2")) == ()


@pytest.mark.parametrize(
    ("formula", "is_dynamic"),
    [
        ("=SUM(OFFSET(B4,-2,0,4))", True),
        ("=SUM(B2:INDEX(B:B,4))", True),
        ("=SUM(last)", True),
        ("=B2", False),
    ],
)
def test_a_dynamic_reference_is_known_also_behind_a_name(formula, is_dynamic):
    graph = CellGraph(book_of({"A1": formula}, last="OFFSET(S!$B$1,0,0,3)"))
    assert graph.is_dynamic(at("A1")) == is_dynamic


CHAIN = {"A1": 1.0, "A2": 2.0, "B1": "=SUM(A1:A2)", "C1": "=B1*2", "D1": "=C1+SUM(A:A)", "E1": "=5"}


def test_the_walk_goes_back_to_the_typed_cells_and_visits_each_once():
    precedents = CellGraph(book_of(CHAIN)).precedents(cells("D1"))
    assert precedents.cells[0] == at("D1")
    assert sorted(precedents.cells) == sorted(cells("A1 A2 B1 C1 D1"))
    assert precedents.areas == {area("C1"), area("A:A"), area("B1"), area("A1:A2")}


def test_the_walk_stops_where_its_caller_says():
    graph = CellGraph(book_of(CHAIN))
    precedents = graph.precedents(cells("C1"), lambda read: set(graph.inside(read)) - {at("B1")})
    assert precedents == (cells("C1"), {area("B1")})


def test_a_cell_whose_formula_is_withheld_counts_as_typed():
    book = book_of(CHAIN)
    graph = CellGraph(book, formula_of=lambda cell: None if cell == at("B1") else book.formula(cell))
    assert graph.upstream(cells("C1")) == set(cells("B1 C1"))
    assert graph.readers(cells("A1")) == cells("D1")


def test_readers_are_found_through_short_and_long_ranges():
    graph = CellGraph(book_of(CHAIN))
    assert graph.readers(cells("A2")) == cells("B1 D1")
    assert graph.readers(cells("A2"), ranges=False) == cells("B1")
    assert graph.readers(cells("Other!A2 E1")) == []
    assert graph.downstream(cells("A1")) == set(cells("B1 C1 D1"))


def test_a_circle_ends_both_walks():
    graph = CellGraph(book_of({"A1": "=B1", "B1": "=A1", "C1": "=B1"}))
    assert graph.upstream(cells("C1")) == graph.downstream(cells("A1")) == set(cells("A1 B1 C1"))


def test_a_long_recursion_needs_no_deep_stack():
    graph = CellGraph(book_of({"A1": 1.0} | {f"A{row + 1}": f"=A{row}+1" for row in range(1, 3000)}))
    assert len(graph.upstream(cells("A3000"))) == 3000
    assert len(graph.downstream(cells("A1"))) == 2999


def test_an_index_hands_out_each_cell_once_and_none_that_is_left_out():
    index = CellIndex(book_of(CHAIN), without=book_of({"B1": 0.0}))
    assert index.take(area("A1:C1")) == cells("A1 C1")
    assert index.take(area("A:C")) == cells("A2")
    assert index.inside(area("A:Z")) == cells("D1 E1")


# Trying formulas


def test_a_copy_has_the_books_cells_and_a_trial_alone_has_none_of_them():
    book = book_of({"A1": 1.0, "A2": 2.0, "B1": "=A1+A2"})
    trials = [{at("A1"): figure, at("B1"): Formula("=A1+A2")} for figure in (10.0, 20.0)]
    assert results_at(cells("B1"), try_in_copies(book, trials)) == {at("B1"): [12, 22]}
    assert results_at(cells("B1"), try_alone(book, trials)) == {at("B1"): [10, 20]}
    assert book.value(at("A1")) == 1


@pytest.mark.parametrize("run", [try_in_copies, try_alone])
def test_a_trial_follows_names_and_sheets_and_refuses_an_unsafe_formula(run):
    trial = {at("Other!A1"): 3.0, at("A1"): Formula("=rate*2"), at("A2"): Formula('=INDIRECT("A1")')}
    results = results_at(cells("A1 A2"), run(book_of({}, rate="Other!$A$1"), [trial]))
    assert results == {at("A1"): [6], at("A2"): [CellError("#NAME?")]}


def test_results_come_for_scattered_cells_in_the_order_asked():
    book = book_of({"A1": "=1", "A2": "=2", "A9": "=9", "Other!A2": "=20"})
    results = results_at(cells("A9 Other!A2 A1 A2"), try_in_copies(book, [{}]))
    assert list(results.values()) == [[9], [20], [1], [2]]


@pytest.mark.parametrize("run", [try_in_copies, try_alone])
def test_a_formula_set_apart_reads_the_right_figures_and_not_another_mistake(run):
    theirs = [{at("B1"): Formula("=A1*3")}, {at("C1"): Formula("=B1+1")}]
    spare = SpareCells(theirs, spare_columns(range(3), [], first=0))
    trials = [{at("A1"): figure, at("B1"): 2 * figure} | spare.contents for figure in (1.0, 5.0)]
    assert list(spare.contents) == cells("D1 E1")
    assert spare.results(run(book_of({}), trials)) == {at("B1"): [3, 15], at("C1"): [3, 11]}


def test_spare_columns_stay_out_of_what_is_used_or_read_unless_that_is_whole_rows():
    columns = spare_columns([2], [area("E1:G1"), area("1:1")], first=2, step=2)
    assert list(islice(columns, 2)) == [8, 10]


def test_spare_columns_are_taken_from_the_left_when_the_sheet_ends():
    columns = spare_columns([0], [], first=MAX_COLUMNS - 1)
    assert list(islice(columns, 3)) == [MAX_COLUMNS - 1, 1, 2]


# Slips


@pytest.mark.parametrize(
    ("found", "slip"),
    [
        ("=B5/F2", Slip.LOST_ANCHOR),
        ("=B5/F5", Slip.SLID),
        ("=$B$5/$F$2", Slip.OTHER_ANCHORS),
        ("=C5/$F$2", Slip.OTHER_CELLS),
        ("=B5/1.07", Slip.OTHER_CONSTANT),
        ("=B5*$F$2", Slip.OTHER_OPERATOR),
        ("= b5 / $f$2", None),
        ("=B5*(1/$F$2)", None),
    ],
)
def test_a_slip_is_named_against_the_right_formula(found, slip):
    assert slip_in(compare("=B5/$F$2", found, "S")) is slip


@pytest.mark.parametrize(
    ("first", "later", "has_fixed_part", "slip"),
    [
        ("=B2/F9", "=B5/F12", None, Slip.SLID),
        ("=B2/SUM(B2:B9)", "=B5/SUM(B5:B12)", None, Slip.SLID),
        ("=B2/F2", "=B5/F5", None, None),
        ("=B2/F2", "=B5/F5", True, Slip.SLID),
        ("=AVERAGE(B1:B3)", "=AVERAGE(B4:B6)", False, None),
        ("=B2/$F$9", "=B5/$F$9", None, None),
        ("=B2/F9", "=B5/F11", True, None),
        ("=$B$2/$F$9", "=$B$2/$F$9", None, Slip.STUCK),
        (1.0, 1.0, True, None),
    ],
)
def test_a_slip_is_named_against_the_cell_that_it_was_filled_from(first, later, has_fixed_part, slip):
    graph = CellGraph(book_of({"C2": first, "C5": later}))
    assert slip_in_fill(graph, at("C2"), at("C5"), has_fixed_part=has_fixed_part) is slip


def test_filling_moves_what_has_no_anchor_both_down_and_across():
    assert filled("=B2*$B2+B$2", at("C2"), at("D4")) == "=C4*$B4+C$2"
    book = book_of({"C2": "=B2", "D2": "=C2", "C3": "=B2", "C4": 1.0})
    assert is_filled_from(book, at("C2"), at("D2"))
    assert not is_filled_from(book, at("C2"), at("C3"))
    assert not is_filled_from(book, at("C4"), at("C5"))
