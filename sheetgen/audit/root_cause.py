"""Following wrong and stale values back to their causes."""

import math
from collections.abc import Iterator
from functools import cached_property

from sheetgen.audit.built_workbook import Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.dependencies import Downstream, earliest
from sheetgen.audit.display import shown
from sheetgen.audit.evidence import Evidence
from sheetgen.formula.blocks import Role
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.names import areas_read


class Tracer:
    """Adds to the evidence's issues and causes."""

    def __init__(self, known: Evidence) -> None:
        self.known, self.issues, self.built = known, known.issues, known.built
        self._left: set[Spot] = set()

    @cached_property
    def _spread(self) -> Downstream:
        return Downstream(self.known.dependencies)

    def trace(self, wrong: set[Spot], stale: set[Spot], rounded: bool) -> None:
        """Count each wrong or stale cell under a cause, or make it one."""
        for spot in wrong:
            if self.built.role(spot) == Role.KEY and not self._is_fault(spot):
                self.issues[spot] = _label(*self.known.sides(spot))
        self._left = (wrong | stale).difference(self.known.faults())
        if not self._left:
            return
        self._blame_faults(wrong)
        self._blame_suspects(wrong)
        old = _ROUNDED if rounded or self.built.book.as_displayed else _STALE
        for group in (wrong, stale):
            for spot in self.known.in_order(self._left & group):
                if spot in self._left:
                    self._left.remove(spot)
                    self.issues[spot] = self._unexplained(spot) if spot in wrong else old
                    self._blame(spot)

    def _is_fault(self, spot: Spot) -> bool:
        return spot in self.issues and self.issues[spot].fault

    def _blame(self, cause: Spot, start: Spot | None = None) -> bool:
        """Count what is left downstream of `start`, or of the cause itself, under the cause."""
        reached = (Spot(name, row) for name, rows in self._spread.follow([start or cause]) for row in rows)
        heirs = self._left.intersection(reached)
        self.known.causes.update(dict.fromkeys(heirs, cause))
        self._left -= heirs
        return bool(heirs)

    def _blame_faults(self, wrong: set[Spot]) -> None:
        known = self.known
        for spot, cause in known.stand_ins.items():
            self._blame(cause, spot)
        # A number typed over a formula explains nothing downstream while it is still the right number.
        faults = known.in_order(known.faults())
        for cause in sorted(faults, key=lambda spot: spot not in wrong and spot not in known.givens.issues):
            self._blame(cause)
        for spot in known.in_order(self._left.intersection(known.inspection.rewritten)):
            if spot in self._left and (source := self._cause_read_by(spot, wrong)):
                known.causes[spot] = source
                self._left.remove(spot)
                self._blame(source, spot)

    def _blame_suspects(self, wrong: set[Spot]) -> None:
        """Empty inputs, stray cells and odd numbers are faults only where they do harm."""
        for spot in [*self.known.givens.blanks, *self.known.inspection.strays]:
            if not self._is_fault(spot) and self._left & wrong and self._harms(spot, self._left & wrong):
                value = self.built.stored(spot)
                self.issues[spot] = (
                    contents.READ_STRAY if value is not None else contents.not_a_number(None, "")
                )
                self._blame(spot)
        for spot in self._harmful_doubts(self._left & wrong):
            if self._blame(spot):
                self.issues[spot] = _harmful(self.known.doubts[spot])

    def _harmful_doubts(self, wrong: set[Spot]) -> Iterator[Spot]:
        """The numbers out of bounds, and the marks, that lie behind an untouched formula's failure."""
        first = earliest(self.known.dependencies, wrong) if self.known.doubts and wrong else []
        failures = {s for s in first if s not in self.issues and not self._reads_inserted_column(s)}
        spread = Downstream(self.known.dependencies)
        for spot in self.known.doubts if failures else ():
            if any(Spot(name, row) in failures for name, rows in spread.follow([spot]) for row in rows):
                yield spot

    def _harms(self, spot: Spot, wrong: set[Spot]) -> bool:
        """Whether an empty input or a stray text is why a formula that reads it is wrong."""
        readers = self.known.dependencies.readers(spot.name, range(spot.row, spot.row + 1))
        direct = [Spot(name, row) for name, rows in readers for row in rows if Spot(name, row) in wrong]
        return bool(direct) and not set(direct).isdisjoint(earliest(self.known.dependencies, wrong))

    def _cause_read_by(self, spot: Spot, wrong: set[Spot]) -> Spot | None:
        """A rewritten formula may read other cells than the blueprint's, and inherit from those."""
        for area in areas_read(self.built.book, self.built.address(spot)):
            for name, rows in self.built.blocks_in(area):
                for read in (Spot(name, row) for row in rows):
                    if read in self.known.causes or (read in wrong and self._is_fault(read)):
                        return self.known.causes.get(read, read)
        return None

    def _unexplained(self, spot: Spot) -> Issue:
        """A wrong value with nothing wrong upstream."""
        expected, found = self.known.sides(spot)
        if spot in self.issues:
            how = f"gives {shown(found)}; it may be circular" if isinstance(found, CellError) else "is wrong"
            return Issue("formula", f"The formula was rewritten, and on the present data it {how}.")
        if self._reads_inserted_column(spot):
            return Issue(
                "layout", "A column was inserted inside a range that the formula reads. Move it out."
            )
        if isinstance(found, CellError):
            advice = (
                "Look at the cells that it reads."
                if isinstance(expected, str) or (isinstance(expected, float) and math.isfinite(expected))
                else "NumPy has no value here either, so the cause lies in the data or inputs."
            )
            return Issue("error", f"The formula is unchanged but gives {shown(found)}. {advice}")
        return Issue(
            "value",
            "The formula is unchanged but disagrees with NumPy. Look at the cells that it reads.",
        )

    def _reads_inserted_column(self, spot: Spot) -> bool:
        return any(
            len({self.built.places[name].col for name, _ in self.built.blocks_in(area)})
            <= area.right - area.left
            for area in areas_read(self.built.book, self.built.address(spot))
        )

    def blame_the_data(self) -> None:
        """The method has no result, and no cell is at fault yet."""
        first = Spot(
            next((n for n in self.known.blocks if n.endswith("value")), next(iter(self.known.blocks))), 0
        )
        spot = next(iter(self.known.doubts), first)
        self.issues[spot] = _harmful(self.known.doubts[spot]) if self.known.doubts else _NO_RESULT

    def are_rounded(self, stale: set[Spot]) -> bool:
        """LibreOffice does not save "precision as displayed", so only its traces tell."""
        first = earliest(self.known.dependencies, stale) if stale else []
        pairs = [(self.built.stored(s), self.known.sides(s)[1]) for s in first]
        return len(pairs) > 2 and all(_is_rounding(stored, exact) for stored, exact in pairs)


def _label(expected: Value, found: Value) -> Issue:
    if isinstance(found, str) and isinstance(expected, float) and contents.number_in(found) == expected:
        return contents.not_a_number(found, "")
    return Issue("label", f"Formulas count from or match on this cell, so it must be {shown(expected)}.")


def _harmful(doubt: Issue) -> Issue:
    return Issue(doubt.kind, f"{doubt.message} Formulas fail because of it.")


def _is_rounding(stored: Value, exact: Value) -> bool:
    if not (isinstance(stored, float) and isinstance(exact, float)):
        return False
    # Programs differ in which way they round a half.
    return any(stored == round(stored, n) and abs(stored - exact) <= 0.501 * 10.0**-n for n in range(10))


_NO_RESULT = Issue("data", "The method has no result for the data and inputs as they stand.")
_STALE = Issue(
    "stale", "The stored result is not what the formula gives. Recalculate (Ctrl+Alt+F9) and save."
)
_ROUNDED = Issue("stale", 'The stored result is rounded. Turn off "precision as displayed", and save.')
