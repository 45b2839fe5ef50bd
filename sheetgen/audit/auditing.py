"""The audit of a workbook whose blocks are all in place.

It takes the workbook and an engine, gathers the evidence, tries the formulas that the user rewrote, and
traces each wrong value to its cause. It gives an issue for every cell that `verify` has to report.
"""

from collections.abc import Container, Iterable
from functools import cached_property

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks import contents
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.checks.inputs import stopped_series
from sheetgen.audit.dependencies import downstream
from sheetgen.audit.evidence import Evidence
from sheetgen.audit.probe.probing import ProbeResult, probe
from sheetgen.audit.probe.rewritten_issues import judged, not_tried
from sheetgen.audit.probe.trials import Change, Trial, trials
from sheetgen.audit.root_cause import Tracer
from sheetgen.formula.blocks import Role
from sheetgen.xlsx.book import Value

_NO_RESULTS = "The workbook shows no results because of it."


class Audit(Evidence):
    """The evidence, with a verdict on every cell that is not as sheetgen wrote it."""

    def __init__(self, built: BuiltWorkbook, engine: str) -> None:
        super().__init__(built, engine)
        self._outcomes: dict[Spot, ProbeResult] = {}
        tracer = Tracer(self)
        wrong, stale = self.compare()
        if wrong or self.expected is None:
            self.issues |= self.givens.shortages
        self._name_what_stops_the_method()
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
        # A trial's value is used only where it has to be: in a spare column, a circular formula looks right.
        if spot in self._outcomes and (spot in self._after_faults or spot in self.causes):
            return None if spot in self.guessed else self._outcomes[spot].present
        return self.sides(spot).found

    def _probe(self, spots: list[Spot], states: Iterable[Trial]) -> None:
        if spots:
            self._outcomes |= probe(self.built, self.excerpt, states, spots, self.engine, self.seconds)

    def _name_what_stops_the_method(self) -> None:
        """Where a workbook shows no results for want of figures, or for a zero, make that cell the fault."""
        if self.expected is None:
            return
        by_status = {
            "empty": self.givens.shortages,
            "length": self.givens.shortages,
            "positive": self.doubts,
            "zeros": self.doubts,
        }
        for prefix, status in stopped_series(self.built, self.expected).items():
            suspects = by_status.get(status, {})
            spot = next((spot for spot in suspects if spot.name == prefix + "value"), None)
            if spot:
                issue = suspects[spot]
                self.issues[spot] = Issue(issue.kind, f"{issue.message} {_NO_RESULTS}")

    def _judge_rewritten(self) -> None:
        """Try the formulas that are built differently from sheetgen's."""
        reasons = {spot: self.not_evaluated(spot) for spot in self.inspection.rewritten}
        tried = [spot for spot, reason in reasons.items() if not reason]
        self._probe(tried, trials(self.built, self.excerpt, self.given, tried))
        for spot, reason in reasons.items():
            if reason:
                self.issues[spot] = not_tried(reason)
            else:
                self.issues[spot] = judged(self.built, spot, self._outcomes[spot], self.engine)

    def _judge_linked(self) -> None:
        """Report the data and inputs that hold a formula in place of a typed value."""
        inspection = self.inspection
        linked = set(inspection.foreign).difference(
            inspection.strays, inspection.issues, inspection.rewritten
        )
        for spot in linked:
            if self.built.role(spot) == Role.TEXT:
                continue
            reason = self.not_evaluated(spot)
            if reason and self.built.stored(spot) is None:
                message = f"The cell holds a formula with no stored result. {reason}"
                self.issues[spot] = Issue("formula", message)
            elif spot not in self.issues:
                self.issues[spot] = _linked(reason)

    def _judge_strays(self) -> None:
        """Report what stands in rows that a block leaves empty."""
        for spot in self.inspection.strays:
            if issue := contents.stray(self.built, spot, self.dependencies.is_read(spot)):
                self.issues[spot] = issue

    def _try_altered(self) -> None:
        """Find the altered formulas' own values. Among several faults, the sheet may show another's doing."""
        if len(self.faults()) > 1:
            altered = (spot for spot in self.inspection.foreign if spot in self.inspection.issues)
            evaluated = [spot for spot in altered if not self.not_evaluated(spot)]
            self._probe(evaluated, [Trial(Change.NOTHING, self.given)])


def _linked(why_not_evaluated: str | None) -> Issue:
    if why_not_evaluated:
        taken = f"Its stored result was taken as given. {why_not_evaluated}"
    else:
        taken = "Its result was taken as given."
    return Issue("linked", f"The cell holds a formula in place of a typed value. {taken}", fault=False)
