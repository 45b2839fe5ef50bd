"""The audit: gather the evidence, judge the user's formulas, and trace each wrong value to its cause."""

from collections.abc import Container, Iterable
from functools import cached_property

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.dependencies import downstream
from sheetgen.audit.evidence import Evidence
from sheetgen.audit.probe.probing import ProbeResult, judged, not_tried, probe
from sheetgen.audit.probe.trials import NOW, Trial, trials
from sheetgen.audit.root_cause import Tracer
from sheetgen.formula.blocks import Role
from sheetgen.xlsx.book import Value


class Audit(Evidence):
    """The evidence, with a verdict on every cell that is not as sheetgen wrote it."""

    def __init__(self, built: BuiltWorkbook, engine: str) -> None:
        super().__init__(built, engine)
        self._outcomes: dict[Spot, ProbeResult] = {}
        tracer = Tracer(self)
        wrong, stale = self.compare() if self.expected is not None else (set(), set())
        if wrong or self.expected is None:
            self.issues |= self.givens.shortages
        #: Whether the stored results that differ are the right ones, rounded.
        self.stored_rounded = tracer.are_rounded(stale)
        self._judge_rewritten()
        self._judge_linked()
        self._judge_strays()
        if self.expected is not None:
            tracer.trace(wrong, stale, self.stored_rounded)
        elif not self.faults():
            tracer.blame_the_data()
        self._try_altered()

    @cached_property
    def _after_faults(self) -> Container[Spot]:
        return downstream(self.dependencies, self.faults())

    def own_value(self, spot: Spot) -> Value:
        """What a cell gives when all that it reads is right, so that its own fault can be seen."""
        # Alone in a spare column, a circular formula would look right.
        if spot not in self._outcomes or not (spot in self._after_faults or spot in self.causes):
            return self.sides(spot)[1]
        return None if spot in self.guessed else self._outcomes[spot].present

    def _probe(self, spots: list[Spot], states: Iterable[Trial]) -> None:
        if spots:
            self._outcomes |= probe(self.built, self.excerpt, states, spots, self.engine, self.seconds)

    def _judge_rewritten(self) -> None:
        reasons = {spot: self.not_evaluated(spot) for spot in self.inspection.rewritten}
        tried = [spot for spot, reason in reasons.items() if not reason]
        self._probe(tried, trials(self.built, self.excerpt, self.given, tried))
        for spot, reason in reasons.items():
            self.issues[spot] = (
                not_tried(reason) if reason else judged(self.built, spot, self._outcomes[spot], self.engine)
            )

    def _judge_linked(self) -> None:
        """Data and inputs that are worked out in their cell."""
        others = self.inspection.strays, self.inspection.issues, self.inspection.rewritten
        for spot in set(self.inspection.foreign).difference(*others):
            if self.built.role(spot) == Role.TEXT:
                continue
            reason = self.not_evaluated(spot)
            if reason and self.built.stored(spot) is None:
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
            self._probe([s for s in altered if not self.not_evaluated(s)], [Trial(NOW, self.given)])

    def _judge_strays(self) -> None:
        for spot in self.inspection.strays:
            if issue := contents.stray(self.built, spot, self.dependencies.is_read(spot)):
                self.issues[spot] = issue
