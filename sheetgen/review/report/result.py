"""What a review found: the chains that it recognized, its findings and its notes.

`review` returns these objects, and they show themselves as JSON, as text and in a notebook.
"""

from dataclasses import asdict, dataclass, field
from enum import Enum, auto
from textwrap import wrap
from typing import Any

from sheetgen.audit.report.findings import Finding, Outcome, html, place_of, records, sides
from sheetgen.core.errors import counted
from sheetgen.core.text import printable
from sheetgen.review.report.chain_description import TITLES, localized, summary
from sheetgen.xlsx.book import prefixed


class ReviewTopic(Enum):
    """What a note of a review is about, for the front ends that treat some notes apart."""

    #: Something that the review left unchecked.
    NOT_CHECKED = auto()
    #: The rebuilt workbook was written.
    REBUILT = auto()


@dataclass(frozen=True, slots=True)
class ReviewFinding(Finding):
    """One mistake. Its `cell` may be a range, and the formulas and values are then the first cell's."""

    #: What the mistake costs, in a sentence.
    effect: str | None = None


@dataclass(frozen=True)
class ReviewedChain:
    """One series, and the steps by which the workbook decomposes it."""

    sheet: str
    #: In A1 form.
    data: str
    period: int
    #: How the workbook does each step, such as its model and its kind of moving average.
    convention: dict[str, Any]
    #: The ranges of each step that was found, with their sheets.
    steps: dict[str, str]

    def __str__(self) -> str:
        return f"{printable(prefixed(self.sheet, self.data))}: {summary(self.period, self.convention)}"


@dataclass(frozen=True, repr=False)
class Review(Outcome):
    """The outcome of `review`. Printing it gives what the command prints."""

    chains: list[ReviewedChain]
    #: The costliest first.
    findings: list[ReviewFinding]
    #: What was not checked, and how a rebuilt workbook compares.
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        chains = [asdict(chain) for chain in self.chains]
        return {"ok": self.ok, "notes": self.notes, "chains": chains, "findings": records(self.findings)}

    def __repr__(self) -> str:
        return f"<Review: {verdict(self)}>"

    def __str__(self) -> str:
        blocks = [
            [*_wrapped(str(chain), ""), *(f"  {title:17}{cells}" for title, cells in _steps(chain))]
            for chain in self.chains
        ]
        for number, finding in enumerate(self.findings, 1):
            lines = [*_wrapped(f"{number}. {finding}", ""), *_wrapped(finding.effect or "", "   ")]
            blocks.append(lines + [f"   {side + ':':10}{text}" for side, text in sides(finding)])
        blocks += [[line for note in self.notes for line in _wrapped(note, "")], [verdict(self)]]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def _repr_html_(self) -> str:
        rows = [["Cells", "What is wrong", "What it costs", "Expected", "Found"]] if self.findings else []
        for finding in self.findings:
            both = [text for _, text in sides(finding)] or ["", ""]
            rows.append([place_of(finding), finding.message, finding.effect or "", *both])
        return html(verdict(self), self.ok, rows, [*map(str, self.chains), *self.notes])


def verdict(review: Review) -> str:
    steps = counted(sum(len(chain.steps) for chain in review.chains), "step")
    scope = f"the {steps} recognized" + (f" in {len(review.chains)} chains" if len(review.chains) > 1 else "")
    found = "OK: no fault" if review.ok else f"FAILED: {counted(len(review.findings), 'fault')}"
    return f"{found} in {scope}."


def _steps(chain: ReviewedChain) -> list[tuple[str, str]]:
    return [(TITLES[name], printable(localized(cells, chain.sheet))) for name, cells in chain.steps.items()]


def _wrapped(text: str, indent: str) -> list[str]:
    return wrap(text, 110, initial_indent=indent, subsequent_indent="   ", break_on_hyphens=False)
