"""Tracing wrong and stale values back to their causes, so that one mistake makes one finding.

It takes the evidence and the cells that disagree with NumPy. It counts each of them under a fault upstream,
and makes a fault of its own only of a cell that nothing upstream explains.
"""

import math
from collections.abc import Iterator
from functools import cached_property

from sheetgen.audit.built_workbook import Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.dependencies import Downstream, earliest, spots_in
from sheetgen.audit.display import shown
from sheetgen.audit.evidence import Evidence
from sheetgen.core.block_names import parse_name
from sheetgen.formula.blocks import Role
from sheetgen.xlsx.book import CellError, Value

_NO_RESULT = Issue("data", "The method has no result for the data and inputs as they stand.")
_STALE = Issue(
    "stale", "The stored result is not what the formula gives. Recalculate (Ctrl+Alt+F9) and save."
)
_ROUNDED = Issue("stale", 'The stored result is rounded. Turn off "precision as displayed", and save.')
_UNFORESEEN_LINK = Issue(
    "data",
    "This link is waiting for its figure, and a workbook of an earlier release takes that for text. "
    "Build again from this workbook, and link the new one.",
)
#: The roles of the cells that hold figures and their periods.
_OF_THE_DATA = (Role.DATA, Role.GAP)
#: Fewer stale results than this may look rounded by chance.
_FEWEST_ROUNDED = 3
#: Rounding moves a number by half its last digit. A little more is allowed, since programs differ in which
#: way they round a half.
_HALF_A_DIGIT = 0.501


class Tracer:
    """The search for the cause of each wrong cell. It adds what it finds to the evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.issues = evidence.issues
        self.built = evidence.built
        #: The wrong and stale cells that have no cause yet.
        self._unexplained: set[Spot] = set()

    @cached_property
    def _spread(self) -> Downstream:
        return Downstream(self.evidence.dependencies)

    def trace(self, wrong: set[Spot], stale: set[Spot], rounded: bool) -> None:
        """Count each wrong or stale cell under a cause, or make it one. The likeliest causes come first."""
        self._report_labels(wrong)
        self._unexplained = (wrong | stale).difference(self.evidence.faults())
        if not self._unexplained:
            return
        self._blame_faults(wrong)
        self._blame_what_rewritten_formulas_read(wrong)
        self._blame_blanks_and_strays(wrong)
        self._blame_waiting_links(wrong)
        self._blame_doubts(wrong)
        self._blame_unusable_data(wrong)
        for spot in self._new_causes(wrong):
            self.issues[spot] = self._without_a_cause(spot)
        for spot in self._new_causes(stale):
            self.issues[spot] = _ROUNDED if rounded or self.built.book.as_displayed else _STALE

    def _is_fault(self, spot: Spot) -> bool:
        return spot in self.issues and self.issues[spot].fault

    def _blame(self, cause: Spot, start: Spot | None = None) -> bool:
        """Count the unexplained cells downstream of `start`, or of the cause itself, under the cause.

        Returns whether there were any.
        """
        heirs = self._unexplained.intersection(spots_in(self._spread.follow([start or cause])))
        self.evidence.causes.update(dict.fromkeys(heirs, cause))
        self._unexplained -= heirs
        return bool(heirs)

    def _report_labels(self, wrong: set[Spot]) -> None:
        """A label that formulas go by, such as a season's number, is a fault of its own if it is wrong."""
        for spot in wrong:
            if self.built.role(spot) == Role.KEY and not self._is_fault(spot):
                self.issues[spot] = _label(*self.evidence.sides(spot))

    def _blame_faults(self, wrong: set[Spot]) -> None:
        evidence = self.evidence
        for spot, cause in evidence.stand_ins.items():
            self._blame(cause, spot)

        def is_still_right(fault: Spot) -> bool:
            return fault not in wrong and fault not in evidence.givens.issues

        # A number typed over a formula explains nothing while it is still the right number, so it comes last.
        for cause in sorted(evidence.in_order(evidence.faults()), key=is_still_right):
            self._blame(cause)

    def _blame_what_rewritten_formulas_read(self, wrong: set[Spot]) -> None:
        """A rewritten formula may read other cells than the blueprint's, and inherit from those."""
        rewritten = self._unexplained.intersection(self.evidence.inspection.rewritten)
        for spot in self.evidence.in_order(rewritten):
            cause = self._cause_read_by(spot, wrong) if spot in self._unexplained else None
            if cause:
                self.evidence.causes[spot] = cause
                self._unexplained.remove(spot)
                self._blame(cause, spot)

    def _cause_read_by(self, spot: Spot, wrong: set[Spot]) -> Spot | None:
        """The cause of the first wrong cell that a formula really reads."""
        for area in self.evidence.graph.areas(self.built.address(spot)):
            for read in spots_in(self.built.blocks_in(area)):
                if read in self.evidence.causes:
                    return self.evidence.causes[read]
                if read in wrong and self._is_fault(read):
                    return read
        return None

    def _blame_blanks_and_strays(self, wrong: set[Spot]) -> None:
        """An empty input or a stray cell is a fault only where it does harm."""
        for spot in [*self.evidence.givens.blanks, *self.evidence.inspection.strays]:
            if not self._is_fault(spot) and self._harms(spot, self._unexplained & wrong):
                is_empty = self.built.stored(spot) in (None, "")
                self.issues[spot] = contents.not_a_number(None, "") if is_empty else contents.READ_STRAY
                self._blame(spot)

    def _blame_waiting_links(self, wrong: set[Spot]) -> None:
        """The check of an earlier release's workbook takes a link that shows "" for text."""
        for spot in self.evidence.givens.unforeseen_links:
            if self._harms(spot, self._unexplained & wrong):
                self.issues[spot] = _UNFORESEEN_LINK
                self._blame(spot)

    def _harms(self, spot: Spot, wrong: set[Spot]) -> bool:
        """Whether a formula that reads the cell is wrong, with no other wrong cell upstream of it."""
        if not wrong:
            return False
        dependencies = self.evidence.dependencies
        readers = spots_in(dependencies.readers(spot.name, range(spot.row, spot.row + 1)))
        wrong_readers = wrong.intersection(readers)
        return bool(wrong_readers) and not wrong_readers.isdisjoint(earliest(dependencies, wrong))

    def _blame_doubts(self, wrong: set[Spot]) -> None:
        """A number out of bounds, or a surplus mark, is a fault if an untouched formula fails behind it."""
        if not self.evidence.doubts:
            return
        failures = self._first_untouched(self._unexplained & wrong)
        if not failures:
            return
        spread = Downstream(self.evidence.dependencies)
        for spot, doubt in self.evidence.doubts.items():
            leads_to_failure = not failures.isdisjoint(spots_in(spread.follow([spot])))
            if leads_to_failure and self._blame(spot):
                self.issues[spot] = _harmful(doubt)

    def _blame_unusable_data(self, wrong: set[Spot]) -> None:
        """Count the untouched formulas that are still unexplained under the first fault in the data.

        The method is not defined for such data. The logarithm of one zero, for example, spoils a whole
        column of NumPy's, but only the cells of the sheet that read it.
        """
        unusable = [spot for spot in self.evidence.faults() if self.built.role(spot) in _OF_THE_DATA]
        if not unusable:
            return
        cause = self.evidence.in_order(unusable)[0]
        for spot in self._first_untouched(self._unexplained & wrong):
            self._unexplained.discard(spot)
            self.evidence.causes[spot] = cause
            self._blame(cause, spot)

    def _first_untouched(self, wrong: set[Spot]) -> set[Spot]:
        """The wrong cells that depend on none of the others, and whose formulas are as they were built."""
        first = earliest(self.evidence.dependencies, wrong)
        return {spot for spot in first if spot not in self.issues and not self._reads_inserted_column(spot)}

    def _new_causes(self, cells: set[Spot]) -> Iterator[Spot]:
        """Make a cause of each of these cells that is still unexplained, the earliest first."""
        for spot in self.evidence.in_order(self._unexplained & cells):
            if spot in self._unexplained:
                self._unexplained.remove(spot)
                self._blame(spot)
                yield spot

    def _without_a_cause(self, spot: Spot) -> Issue:
        """What to say of a wrong value with nothing wrong upstream."""
        expected, found = self.evidence.sides(spot)
        if spot in self.issues:
            how = f"gives {shown(found)}; it may be circular" if isinstance(found, CellError) else "is wrong"
            return Issue("formula", f"The formula was rewritten, and on the present data it {how}.")
        if self._reads_inserted_column(spot):
            return Issue(
                "layout", "A column was inserted inside a range that the formula reads. Move it out."
            )
        if isinstance(found, CellError):
            return _error(expected, found)
        return Issue(
            "value",
            "The formula is unchanged but disagrees with NumPy. Look at the cells that it reads.",
        )

    def _reads_inserted_column(self, spot: Spot) -> bool:
        """Whether a formula refers to a column in which it meets no block."""
        for area in self.evidence.graph.areas(self.built.address(spot)):
            block_columns = {self.built.places[name].col for name, _ in self.built.blocks_in(area)}
            width = area.right - area.left + 1
            if len(block_columns) < width:
                return True
        return False

    def blame_the_data(self) -> None:
        """Report a fault where the method has no result and no cell is at fault yet."""
        if self.evidence.doubts:
            spot, doubt = next(iter(self.evidence.doubts.items()))
            self.issues[spot] = _harmful(doubt)
            return
        blocks = list(self.evidence.blocks)
        data = next((name for name in blocks if parse_name(name).local == "value"), blocks[0])
        self.issues[Spot(data, 0)] = _NO_RESULT

    def are_rounded(self, stale: set[Spot]) -> bool:
        """Whether the stale results come of "precision as displayed", which LibreOffice does not save."""
        first = earliest(self.evidence.dependencies, stale) if stale else []
        if len(first) < _FEWEST_ROUNDED:
            return False
        return all(_is_rounding(self.built.stored(spot), self.evidence.sides(spot).found) for spot in first)


def _error(expected: Value, found: CellError) -> Issue:
    has_value = isinstance(expected, str) or (isinstance(expected, float) and math.isfinite(expected))
    if has_value:
        advice = "Look at the cells that it reads."
    else:
        advice = "NumPy has no value here either, so the cause lies in the data or inputs."
    return Issue("error", f"The formula is unchanged but gives {shown(found)}. {advice}")


def _label(expected: Value, found: Value) -> Issue:
    if isinstance(found, str) and isinstance(expected, float) and contents.number_in(found) == expected:
        return contents.not_a_number(found, "")
    return Issue("label", f"Formulas count from or match on this cell, so it must be {shown(expected)}.")


def _harmful(doubt: Issue) -> Issue:
    return Issue(doubt.kind, f"{doubt.message} Formulas fail because of it.")


def _is_rounding(stored: Value, exact: Value) -> bool:
    """Whether the stored result is the exact one, rounded to nine decimals or fewer."""
    if not (isinstance(stored, float) and isinstance(exact, float)):
        return False
    return any(
        stored == round(stored, decimals) and abs(stored - exact) <= _HALF_A_DIGIT * 10.0**-decimals
        for decimals in range(10)
    )
