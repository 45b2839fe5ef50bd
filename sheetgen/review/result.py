"""What a review found, for programs, terminals and notebooks."""

from dataclasses import asdict, dataclass, field, fields, replace
from textwrap import wrap
from typing import Any

from sheetgen.audit.report.findings import Finding, html, sides
from sheetgen.audit.wording import printable
from sheetgen.core.errors import counted
from sheetgen.review.wording import TITLES, localized, summary
from sheetgen.xlsx.book import Value, prefixed


@dataclass(frozen=True, slots=True)
class ReviewFinding(Finding):
    """One mistake. Its `cell` may be a range, and the formulas and values are then the first cell's."""

    #: What the mistake costs, in a sentence.
    effect: str | None = None

    @classmethod
    def of(cls, finding: Finding, effect: str) -> "ReviewFinding":
        return cls(**asdict(finding), effect=effect)

    def showing(self, stored: Value) -> "ReviewFinding":
        return replace(self, found_value=stored if isinstance(stored, float | str) else None)


@dataclass(frozen=True)
class ReviewedChain:
    """One series, and the steps by which the workbook decomposes it."""

    sheet: str
    #: In A1 form.
    data: str
    period: int
    convention: dict[str, Any]
    #: The ranges of each step that was found, with their sheets.
    steps: dict[str, str]

    def __str__(self) -> str:
        return f"{printable(prefixed(self.sheet, self.data))}: {summary(self.period, self.convention)}"


@dataclass(frozen=True, repr=False)
class Review:
    """The outcome of `review`. Printing it gives what the command prints."""

    chains: list[ReviewedChain]
    #: The costliest first.
    findings: list[ReviewFinding]
    #: What was not checked, and how a rebuilt workbook compares.
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return all(finding.severity != "fault" for finding in self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        lists = {key.name: getattr(self, key.name) for key in fields(self)}
        records = {key: [*map(asdict, lists[key])] for key in ("chains", "findings")}
        return {"ok": self.ok, "notes": self.notes, **records}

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
        for f in self.findings:
            place = printable(prefixed(f.sheet or "", f.cell or ""))
            rows.append([place, f.message, f.effect or "", *([text for _, text in sides(f)] or ["", ""])])
        return html(verdict(self), self.ok, rows, [*map(str, self.chains), *self.notes])


def verdict(review: Review) -> str:
    steps = counted(sum(len(chain.steps) for chain in review.chains), "step")
    scope = f"the {steps} recognized" + (f" in {len(review.chains)} chains" if len(review.chains) > 1 else "")
    return (
        f"OK: no fault in {scope}."
        if review.ok
        else f"FAILED: {counted(len(review.findings), 'fault')} in {scope}."
    )


def _steps(chain: ReviewedChain) -> list[tuple[str, str]]:
    return [(TITLES[name], printable(localized(cells, chain.sheet))) for name, cells in chain.steps.items()]


def _wrapped(text: str, indent: str) -> list[str]:
    return wrap(text, 110, initial_indent=indent, subsequent_indent="   ", break_on_hyphens=False)
