"""The audit: compare the formulas, recalculate, compare the values, and trace each wrong one to its cause."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from functools import cached_property

from sheetgen.audit import inspection, rewrites
from sheetgen.audit.bounds import out_of_bounds
from sheetgen.audit.cells import CellError, Value
from sheetgen.audit.clean import clean_copy
from sheetgen.audit.dates import misdated
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.engines import recalculate
from sheetgen.audit.excerpt import areas_read, excerpt
from sheetgen.audit.givens import read_givens, reference_for
from sheetgen.audit.inspection import Issue
from sheetgen.audit.lineage import Lineage, Spread, downstream, earliest
from sheetgen.audit.probing import Outcome, probe
from sheetgen.audit.safety import Safety
from sheetgen.audit.stand_ins import with_stand_ins
from sheetgen.audit.trials import NOW, Trial, trials
from sheetgen.audit.wording import printable, shown
from sheetgen.expected import disagreeing
from sheetgen.formula.blocks import Block, Role

#: A recalculation gets this long, plus a time for each formula that is far more than any engine needs.
_SECONDS, _SECONDS_A_FORMULA = 30, 0.005


class Audit:
    """The state of every cell of a workbook whose blocks are all in place."""

    def __init__(self, described: Described, engine: str) -> None:
        self.described, self.engine = described, engine
        self.blocks = described.blueprint.blocks
        self.inspection = inspection.inspect(described)
        self.issues = dict(self.inspection.issues)
        #: The cause of each cell that is wrong only by inheritance.
        self.causes: dict[Spot, Spot] = {}
        self._safety = Safety(described.book)
        self._seconds = _SECONDS + _SECONDS_A_FORMULA * self.inspection.checked
        foreign = map(described.address, self.inspection.foreign)
        self._excerpt = excerpt(described, foreign, evaluate_foreign=engine != "pycel")
        self._values = recalculate(clean_copy(self._excerpt), engine, seconds=self._seconds)
        self._columns: dict[str, tuple[list[Value], list[Value]]] = {}
        self.givens = read_givens(described, self.inspection, self.recalculated)
        self._doubts = out_of_bounds(described, self.givens.values)
        dates = misdated(described, self.givens.values)
        self.issues |= self._doubts | dates | self.givens.issues
        self._given, self._stand_ins = with_stand_ins(described, self.givens, dates)
        self.expected = reference_for(described, self._given)
        self._outcomes: dict[Spot, Outcome] = {}
        wrong, stale = self._compare() if self.expected is not None else (set(), set())
        if wrong or self.expected is None:
            self.issues |= self.givens.shortages
        #: Whether the stored results that differ are the right ones, rounded.
        self.stored_rounded = self._are_rounded(stale)
        self._judge_rewritten()
        self._judge_linked()
        self._judge_strays()
        if self.expected is not None:
            self._trace(wrong, stale)
        elif not self.faults():
            self._blame_the_data()
        self._try_altered()

    @cached_property
    def lineage(self) -> Lineage:
        return Lineage(self.described)

    @cached_property
    def _guessed(self) -> Container[Spot]:
        """The cells whose reference rests on a stand-in."""
        return downstream(self.lineage, self._stand_ins) if self._stand_ins else ()

    @cached_property
    def _after_faults(self) -> Container[Spot]:
        return downstream(self.lineage, self.faults())

    def faults(self) -> list[Spot]:
        return [spot for spot, issue in self.issues.items() if issue.fault]

    def inherited(self) -> Counter[Spot]:
        return Counter(self.causes.values())

    def recalculated(self, block: Block) -> list[Value]:
        place = self.described.places[block.name]
        return self._values.column(place.sheet, place.row, place.col, block.length)

    def sides(self, spot: Spot) -> tuple[Value, Value]:
        """The reference's value of a cell, and the engine's."""
        if spot.name not in self._columns:
            block = self.blocks[spot.name]
            wanted = [None] * block.length if self.expected is None else block.values_from(self.expected)
            for part in block.parts if block.unit != "text" and self.expected is not None else ():
                for row in part.rows:
                    if isinstance(number := wanted[row], int):
                        wanted[row] = float(number)
            self._columns[spot.name] = list(wanted), self.recalculated(block)
        reference, found = self._columns[spot.name]
        unknown = spot in self._guessed or spot in self._stand_ins
        return None if unknown else reference[spot.row], found[spot.row]

    def own_value(self, spot: Spot) -> Value:
        """What a cell gives when all that it reads is right, so that its own fault can be seen."""
        # Alone in a spare column, a circular formula would look right.
        if spot not in self._outcomes or not (spot in self._after_faults or spot in self.causes):
            return self.sides(spot)[1]
        return None if spot in self._guessed else self._outcomes[spot].present

    def not_evaluated(self, spot: Spot) -> str | None:
        """Why a foreign formula was left as its stored result, if it was."""
        at = self.described.address(spot)
        formula = self.described.book.formula(at)
        if formula is None or self._excerpt.formula(at):
            return None
        if objection := self._safety.objection(formula):
            return f"It {printable(objection)}."
        return "pycel is given only the formulas that sheetgen writes; another engine can try this one."

    def _probe(self, spots: list[Spot], states: Iterable[Trial]) -> None:
        if spots:
            self._outcomes |= probe(self.described, self._excerpt, states, spots, self.engine, self._seconds)

    def _judge_rewritten(self) -> None:
        reasons = {spot: self.not_evaluated(spot) for spot in self.inspection.rewritten}
        tried = [spot for spot, reason in reasons.items() if not reason]
        self._probe(tried, trials(self.described, self._excerpt, self._given, tried))
        for spot, reason in reasons.items():
            self.issues[spot] = (
                rewrites.not_tried(reason)
                if reason
                else rewrites.judged(self.described, spot, self._outcomes[spot], self.engine)
            )

    def _judge_linked(self) -> None:
        """Data and inputs that are worked out in their cell."""
        others = self.inspection.strays, self.inspection.issues, self.inspection.rewritten
        for spot in set(self.inspection.foreign).difference(*others):
            if self._role(spot) == Role.TEXT:
                continue
            reason = self.not_evaluated(spot)
            if reason and self.described.book.value(self.described.address(spot)) is None:
                message = f"The cell holds a formula with no stored result. {reason}"
                self.issues[spot] = Issue("formula", message)
            elif spot not in self.issues:
                taken = (
                    f"stored result was taken as given. {reason}" if reason else "result was taken as given."
                )
                message = f"The cell holds a formula in place of a typed value. Its {taken}"
                self.issues[spot] = Issue("linked", message, fault=False)

    def _try_altered(self) -> None:
        """Among several faults, an altered formula's value in the sheet may be another's doing."""
        if len(self.faults()) > 1:
            altered = (spot for spot in self.inspection.foreign if spot in self.inspection.issues)
            self._probe([s for s in altered if not self.not_evaluated(s)], [Trial(NOW, self._given)])

    def _blame_the_data(self) -> None:
        """The method has no result, and no cell is at fault yet."""
        first = Spot(next((n for n in self.blocks if n.endswith("value")), next(iter(self.blocks))), 0)
        spot = next(iter(self._doubts), first)
        self.issues[spot] = _harmful(self._doubts[spot]) if self._doubts else _NO_RESULT

    def _role(self, spot: Spot) -> Role | None:
        part = self.blocks[spot.name].part_at(spot.row)
        return part.role if part else None

    def _judge_strays(self) -> None:
        for spot in self.inspection.strays:
            if issue := inspection.stray(self.described, spot, self.lineage.is_read(spot)):
                self.issues[spot] = issue

    def _compare(self) -> tuple[set[Spot], set[Spot]]:
        """The cells whose recalculated value is wrong, and those of which only the stored result is."""
        assert self.expected is not None
        wrong, stale = set[Spot](), set[Spot]()
        for block in self.blocks.values():
            found = self.recalculated(block)
            formulas, stored = self.described.contents(block)
            free = {
                row
                for part in block.parts
                if part.role in (Role.TEXT, Role.DATA, Role.INPUT, Role.GAP)
                for row in part.rows
                if not formulas[row] or part.role == Role.TEXT
            }
            # openpyxl and others store no result, which misleads nobody.
            saved = [now if then is None else then for now, then in zip(found, stored, strict=True)]
            bad = set(disagreeing(block, self.expected, found)) - free
            old = set(disagreeing(block, self.expected, saved)) - free - bad
            wrong.update(Spot(block.name, row) for row in bad)
            stale.update(Spot(block.name, row) for row in old)
        return wrong, stale

    def _are_rounded(self, stale: set[Spot]) -> bool:
        """LibreOffice does not save "precision as displayed", so only its traces tell."""
        first = earliest(self.lineage, stale) if stale else []
        pairs = [(self.described.book.value(self.described.address(s)), self.sides(s)[1]) for s in first]
        return len(pairs) > 2 and all(_is_rounding(stored, exact) for stored, exact in pairs)

    def _trace(self, wrong: set[Spot], stale: set[Spot]) -> None:
        """Count each wrong or stale cell under a cause, or make it one."""
        for spot in wrong:
            if self._role(spot) == Role.KEY and not self.issues.get(spot, _NONE).fault:
                self.issues[spot] = _label(*self.sides(spot))
        unexplained = (wrong | stale).difference(self.faults())
        if not unexplained:
            return
        spread = Spread(self.lineage)

        def blame(cause: Spot, start: Spot | None = None) -> bool:
            reached = (Spot(name, row) for name, rows in spread.follow([start or cause]) for row in rows)
            heirs = unexplained.intersection(reached)
            self.causes.update(dict.fromkeys(heirs, cause))
            unexplained.difference_update(heirs)
            return bool(heirs)

        for spot, cause in self._stand_ins.items():
            blame(cause, spot)
        # A number typed over a formula explains nothing downstream while it is still the right number.
        for cause in sorted(
            self.in_order(self.faults()), key=lambda s: s not in wrong and s not in self.givens.issues
        ):
            blame(cause)
        for spot in self.in_order(unexplained.intersection(self.inspection.rewritten)):
            if spot in unexplained and (source := self._cause_read_by(spot, wrong)):
                self.causes[spot] = source
                unexplained.remove(spot)
                blame(source, spot)
        for spot in [*self.givens.blanks, *self.inspection.strays]:
            if (
                not self.issues.get(spot, _NONE).fault
                and unexplained & wrong
                and self._harms(spot, unexplained & wrong)
            ):
                value = self.described.book.value(self.described.address(spot))
                self.issues[spot] = _STRAY if value is not None else inspection.not_a_number(None, "")
                blame(spot)
        for spot in self._harmful_doubts(unexplained & wrong):
            if blame(spot):
                self.issues[spot] = _harmful(self._doubts[spot])
        old = _ROUNDED if self.stored_rounded or self.described.book.as_displayed else _STALE
        for group in (wrong, stale):
            for spot in self.in_order(unexplained & group):
                if spot in unexplained:
                    unexplained.remove(spot)
                    self.issues[spot] = self._unexplained(spot) if spot in wrong else old
                    blame(spot)

    def _harmful_doubts(self, wrong: set[Spot]) -> Iterator[Spot]:
        """The numbers out of bounds that lie behind an untouched formula's failure."""
        first = earliest(self.lineage, wrong) if self._doubts and wrong else []
        failures = {s for s in first if s not in self.issues and not self._reads_inserted_column(s)}
        spread = Spread(self.lineage)
        for spot in self._doubts if failures else ():
            if any(Spot(name, row) in failures for name, rows in spread.follow([spot]) for row in rows):
                yield spot

    def _harms(self, spot: Spot, wrong: set[Spot]) -> bool:
        """Whether an empty input or a stray text is why a formula that reads it is wrong."""
        readers = self.lineage.readers(spot.name, range(spot.row, spot.row + 1))
        direct = [Spot(name, row) for name, rows in readers for row in rows if Spot(name, row) in wrong]
        return bool(direct) and not set(direct).isdisjoint(earliest(self.lineage, wrong))

    def _cause_read_by(self, spot: Spot, wrong: set[Spot]) -> Spot | None:
        """A rewritten formula may read other cells than the blueprint's, and inherit from those."""
        for area in areas_read(self.described.book, self.described.address(spot)):
            for name, rows in self.described.blocks_in(area):
                for read in (Spot(name, row) for row in rows):
                    if read in self.causes or (read in wrong and self.issues.get(read, _NONE).fault):
                        return self.causes.get(read, read)
        return None

    def _unexplained(self, spot: Spot) -> Issue:
        """A wrong value with nothing wrong upstream."""
        expected, found = self.sides(spot)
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
            len({self.described.places[name].col for name, _ in self.described.blocks_in(area)})
            <= area.right - area.left
            for area in areas_read(self.described.book, self.described.address(spot))
        )

    def in_order(self, spots: Iterable[Spot]) -> list[Spot]:
        """Those that depend on none of the others first, and then as the workbook has them."""
        order = {name: number for number, name in enumerate(self.described.book.sheets)}
        spots = list(spots)
        first = set(earliest(self.lineage, spots) if len(spots) > 1 else spots)

        def key(spot: Spot) -> tuple[bool, int, int, int, int]:
            place = self.described.places[spot.name]
            return spot not in first, order[place.sheet], place.row, place.col, spot.row

        return sorted(spots, key=key)


def _label(expected: Value, found: Value) -> Issue:
    if isinstance(found, str) and isinstance(expected, float) and inspection.number_in(found) == expected:
        return inspection.not_a_number(found, "")
    return Issue("label", f"Formulas count from or match on this cell, so it must be {shown(expected)}.")


def _harmful(doubt: Issue) -> Issue:
    return Issue(doubt.kind, f"{doubt.message} Formulas fail because of it.")


def _is_rounding(stored: Value, exact: Value) -> bool:
    if not (isinstance(stored, float) and isinstance(exact, float)):
        return False
    # Programs differ in which way they round a half.
    return any(stored == round(stored, n) and abs(stored - exact) <= 0.501 * 10.0**-n for n in range(10))


_NO_RESULT = Issue("data", "The method has no result for the data and inputs as they stand.")
_NONE = Issue("", "", fault=False)
_STRAY = Issue("stray", "This cell should be empty, and formulas read it.")
_STALE = Issue(
    "stale", "The stored result is not what the formula gives. Recalculate (Ctrl+Alt+F9) and save."
)
_ROUNDED = Issue("stale", 'The stored result is rounded. Turn off "precision as displayed", and save.')
