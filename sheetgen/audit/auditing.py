"""The audit: compare the formulas, recalculate, compare the values, and trace each wrong one to its cause."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from sheetgen.audit import inspection
from sheetgen.audit.cells import CellError, Value
from sheetgen.audit.clean import clean_copy
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.engines import recalculate
from sheetgen.audit.excerpt import areas_read, excerpt
from sheetgen.audit.givens import read_givens, reference_for
from sheetgen.audit.inspection import Issue
from sheetgen.audit.lineage import Lineage, Spread, earliest
from sheetgen.audit.probing import probe
from sheetgen.audit.safety import Safety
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
        self.issues |= self.givens.issues
        self.expected = reference_for(described, self.givens.values)
        wrong, stale = self._compare() if self.expected is not None else (set(), set())
        if wrong or self.expected is None:
            self.issues |= self.givens.shortages
        self._judge_foreign()
        self._judge_strays()
        if self.expected is not None:
            self._trace(wrong, stale)
        elif not self.faults():
            spot = Spot(next((n for n in self.blocks if n.endswith("value")), next(iter(self.blocks))), 0)
            self.issues[spot] = Issue(
                "data", "The method has no result for the data and inputs as they stand."
            )

    @cached_property
    def lineage(self) -> Lineage:
        return Lineage(self.described)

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
        return reference[spot.row], found[spot.row]

    def not_evaluated(self, spot: Spot) -> str | None:
        """Why a formula of the user's was left as its stored result, if it was."""
        at = self.described.address(spot)
        formula = self.described.book.formula(at)
        if formula is None or self._excerpt.formula(at):
            return None
        if objection := self._safety.objection(formula):
            return f"It {printable(objection)}."
        return "pycel is given only the formulas that sheetgen writes; another engine can try this one."

    def _judge_foreign(self) -> None:
        """The user's formulas that are not plainly wrong: rewritten ones, and data worked out in a cell."""
        tried = []
        for spot in self.inspection.rewritten:
            if reason := self.not_evaluated(spot):
                self.issues[spot] = Issue(
                    "formula", f"The formula was replaced, and was not evaluated. {reason}"
                )
            else:
                tried.append(spot)
        arguments = self.described, self._excerpt, self.givens.values, tried, self.engine, self._seconds
        verdicts = probe(*arguments) if tried else {}
        for spot in tried:
            self.issues[spot] = _REWRITTEN[verdicts.get(spot)]
        for spot in set(self.inspection.foreign).difference(
            self.inspection.strays, self.inspection.issues, tried
        ):
            reason = self.not_evaluated(spot)
            if spot in self.inspection.rewritten or self._role(spot) == Role.TEXT:
                continue
            if reason and self.described.book.value(self.described.address(spot)) is None:
                self.issues[spot] = Issue(
                    "formula", f"The cell holds a formula with no stored result. {reason}"
                )
            elif spot not in self.issues:
                taken = (
                    f"Its stored result was taken as given. {reason}"
                    if reason
                    else "Its result was taken as given."
                )
                self.issues[spot] = Issue(
                    "linked", f"The cell holds a formula of the user's. {taken}", fault=False
                )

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
        for group in (wrong, stale):
            for spot in self.in_order(unexplained & group):
                if spot in unexplained:
                    unexplained.remove(spot)
                    self.issues[spot] = self._unexplained(spot) if spot in wrong else _STALE
                    blame(spot)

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
        _, found = self.sides(spot)
        if spot in self.issues:
            how = f"gives {shown(found)}; it may be circular" if isinstance(found, CellError) else "is wrong"
            return Issue("formula", f"The formula was rewritten, and on the present data it {how}.")
        if self._reads_inserted_column(spot):
            return Issue(
                "layout", "A column was inserted inside a range that the formula reads. Move it out."
            )
        if isinstance(found, CellError):
            return Issue(
                "error",
                f"The formula is unchanged but gives {shown(found)}. Look at the cells that it reads.",
            )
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


_NONE = Issue("", "", fault=False)
_STRAY = Issue("stray", "This cell should be empty, and formulas read it.")
_STALE = Issue(
    "stale", "The stored result is not what the formula gives. Recalculate (Ctrl+Alt+F9) and save."
)
_REWRITTEN = {
    True: Issue(
        "rewritten", "The formula was rewritten. It agrees with NumPy, on changed data too.", fault=False
    ),
    False: Issue("formula", "The formula was rewritten, and disagrees with NumPy when the data change."),
    None: Issue("formula", "The formula was rewritten, and could not be tried on changed data."),
}
