"""Naming the mistake behind a wrong answer, so that the feedback says what to change.

It takes the cell, tries a list of rules on it, and gives the mistake and advice of the first that fits. The
rules that go by the figures in the trials come first, since those prove a slip that the text only suggests.
"""

from collections.abc import Iterator, Sequence

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.assign.instructions import meaning
from sheetgen.classroom.grade import figure_rules, formula_rules
from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.classroom.grade.trials import Right
from sheetgen.classroom.grade.work import Work
from sheetgen.classroom.grade.wrong_cell import WrongCell
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.tokenizer import postfix, tokenize

DELETED_CELL = Mistake.ERROR, "It refers to a cell that was deleted."
_CIRCULAR = Mistake.CIRCULAR, "It depends on itself, or on a later step that needs it."


def typed_mistake(content: Value) -> Diagnosed:
    """The mistake in a cell that holds something, but no formula."""
    if isinstance(content, str) and _reads_as_formula(content.strip()):
        return Mistake.TEXT, "This is text. Start a formula with =, in a cell that is not formatted as Text."
    return Mistake.PASTED, "This is typed or pasted. Only a formula earns marks."


def _reads_as_formula(text: str) -> bool:
    try:
        return any(token.kind == "reference" for token in postfix(tokenize(text)))
    except ValueError:
        return False


class Diagnosis:
    """The search for the mistake in one answer that has a formula and is wrong.

    In its methods, `sound` is an earlier cell of the same step that is right, if there is one.
    """

    def __init__(self, work: Work, trials: Sequence[Right], spot: Spot, results: Sequence[Value]) -> None:
        self._cell = WrongCell(work, trials, spot, results)

    def circle(self, sound: Spot | None) -> Diagnosed:
        """The mistake in a formula that reads backward. It may only do so because a reference slid."""
        cell = self._cell
        return formula_rules.wrongly_filled(cell, sound) or figure_rules.slip_of_the_method(cell) or _CIRCULAR

    def mistake(self, sound: Spot | None, working_formula: str) -> Diagnosed:
        """The mistake in any other formula. `working_formula` is the key's, at the student's addresses."""
        cell = self._cell
        for diagnosed in _rules_in_order(cell, sound, working_formula):
            if diagnosed:
                return diagnosed
        wanted = meaning(cell.work.task, cell.spot.name, [cell.spot.row])
        return Mistake.OTHER, f"It gives another result. It should hold: {wanted}"


def _rules_in_order(cell: WrongCell, sound: Spot | None, working_formula: str) -> Iterator[Diagnosed | None]:
    """What each rule says, or None where it does not fit. A rule runs only if none before it has fitted."""
    wrongly_filled = formula_rules.wrongly_filled(cell, sound)
    yield formula_rules.ratio_to_moving_average(cell)
    if all(isinstance(result, float) for result in cell.results):
        yield figure_rules.constant(cell)
        yield figure_rules.not_rounded(cell)
        yield figure_rules.not_normalized(cell)
        yield figure_rules.wrong_divisor(cell)
        # A range that slides off a season's ratios changes their count too, so the lost $ comes first.
        yield wrongly_filled
        yield figure_rules.wrong_count(cell)
        yield figure_rules.slip_of_the_method(cell)
        yield figure_rules.wrong_window(cell)
        yield figure_rules.other_kind_of_average(cell)
        yield figure_rules.wrong_way_round(cell)
        yield figure_rules.out_by_a_hundred(cell)
        yield figure_rules.wrong_row(cell)
        yield figure_rules.rounded(cell)
        yield figure_rules.incomplete(cell)
    yield wrongly_filled
    if "#REF!" in cell.text:
        yield DELETED_CELL
    yield formula_rules.differs_from_the_key(cell, working_formula)
    yield formula_rules.swapped_ranges(cell)
    yield formula_rules.reads_an_earlier_column(cell)
    yield figure_rules.no_number(cell)
    yield figure_rules.right_on_own_data_only(cell)
    yield figure_rules.nearly_right(cell)
