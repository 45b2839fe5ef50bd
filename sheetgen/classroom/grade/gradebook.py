"""The class's marks: as a Python object, as CSV, and as a summary of what went wrong."""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from statistics import fmean, median
from typing import TYPE_CHECKING, Any

from sheetgen.classroom.grade.marks import Marks, Mistake
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.grade.upload import FILE, Upload, inert
from sheetgen.classroom.manifest import Manifest
from sheetgen.core.errors import counted
from sheetgen.core.text import printable

if TYPE_CHECKING:
    import pandas as pd

_MOST_MISTAKES = 15
#: One student may make these in every step, so each takes one line of the summary.
_IN_ANY_STEP = (Mistake.EMPTY, Mistake.PASTED, Mistake.TEXT, Mistake.DELETED)


class Gradebook:
    """What `grade` found."""

    def __init__(
        self,
        path: Path,
        manifest: Manifest,
        marks: Mapping[str, Marks],
        strays: Sequence[Marks],
        upload: Upload | None,
    ) -> None:
        self._manifest, self._marks, self._strays = manifest, marks, strays
        self._upload, self._provisional = upload, provisional(marks, strays)
        #: The folder that holds gradebook.csv, summary.txt and feedback/.
        self.path: Path = path
        #: Whether every file was marked with nothing to look into. Missing work is no fault of a file.
        self.ok: bool = not strays and all(
            m.status in (Status.GRADED, Status.MISSING) for m in marks.values()
        )
        #: The scores, the common mistakes and what needs a look, as in summary.txt.
        self.summary: str = "\n".join(self._summary())

    @property
    def upload(self) -> Path | None:
        """The file to import into the course system, if the roster was an export of one."""
        return self.path / FILE if self._upload else None

    @cached_property
    def table(self) -> "pd.DataFrame":
        """The rows of gradebook.csv, by id."""
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index("id")

    def to_dict(self) -> dict[str, Any]:
        """What `sheetgen grade --json` prints."""
        return {
            "ok": self.ok,
            "path": str(self.path),
            "upload": self.upload and str(self.upload),
            "provisional": self._provisional,
            "students": self._rows(),
            "mistakes": [
                {"step": step, "slip": str(mistake), "students": count}
                for (step, mistake), count in self._mistakes()
            ],
            "unmatched": [
                {"file": m.file, "status": str(m.status), "note": " ".join(m.notes)} for m in self._strays
            ],
        }

    def __repr__(self) -> str:
        return f"<Gradebook {self.path}: {self._headline()}>"

    def _rows(self) -> list[dict[str, Any]]:
        steps = self._manifest.steps
        return [
            {
                "id": own,
                "name": self._manifest.papers[own].student.name,
                "score": _shown(marks.score),
                **{step: _shown(marks.percent(step)) for step in steps},
                "status": str(marks.status),
                "file": marks.file,
                "note": " ".join(marks.notes),
            }
            for own, marks in self._marks.items()
        ]

    def _mistakes(self) -> list[tuple[tuple[str, Mistake], int]]:
        """How many students made each mistake in each step."""
        made = (
            dict.fromkeys((fault.step, fault.mistake) for fault in m.faults) for m in self._marks.values()
        )
        return Counter(key for keys in made for key in keys if key[1].costs).most_common()

    def _common_mistakes(self, steps: Mapping[str, str]) -> list[tuple[int, str]]:
        """The number of students and the words for each, the commonest first."""
        made = self._mistakes()
        lines = [
            (count, f"{steps[step]}: {kind}") for (step, kind), count in made if kind not in _IN_ANY_STEP
        ]
        for kind in _IN_ANY_STEP:
            if where := [steps[step] for (step, mistake), _ in made if mistake == kind]:
                count = sum(any(fault.mistake == kind for fault in m.faults) for m in self._marks.values())
                lines.append((count, f"{where[0] if len(where) == 1 else 'several steps'}: {kind}"))
        return sorted(lines, key=lambda line: -line[0])

    def _headline(self) -> str:
        counts = Counter(marks.status for marks in self._marks.values())
        statuses = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
        return f"{counted(len(self._marks), 'student')}: {statuses}"

    def _summary(self) -> Iterator[str]:
        yield f"{self._headline()}."
        steps = {step: f"{step} ({printable(heading, 40)})" for step, heading in self._manifest.steps.items()}
        if marked := [marks for marks in self._marks.values() if marks.steps]:
            scores = [marks.score for marks in marked]
            middle = f"the mean score is {fmean(scores):.1f} and the median {median(scores):.1f}"
            yield f"Of the {len(marked):,} marked, {middle}."
            yield "\nMean of each step"
            yield from (f"  {fmean(m.percent(step) for m in marked):5.1f}  {steps[step]}" for step in steps)
        if mistakes := self._common_mistakes(steps):
            yield "\nCommon mistakes, by the number of students"
            yield from (f"  {count:5,}  {what}" for count, what in mistakes[:_MOST_MISTAKES])
            if len(mistakes) > _MOST_MISTAKES:
                yield f"  and {len(mistakes) - _MOST_MISTAKES:,} more"
        if odd := {
            own: m for own, m in self._marks.items() if m.status not in (Status.GRADED, Status.MISSING)
        }:
            yield "\nTo look into"
            yield from (
                printable(f"  {own} ({m.file}): {m.status}. {' '.join(m.notes)}") for own, m in odd.items()
            )
        if self._strays:
            yield "\nFiles that belong to no student"
            yield from (printable(f"  {m.file}: {m.status}. {' '.join(m.notes)}") for m in self._strays)
        if self._upload:
            yield f"\n{self._upload}"
        if self._upload and self._provisional:
            yield "Left blank there, for you to settle"
            for own in self._provisional:
                yield printable(f"  {self._manifest.papers[own].student}: {self._marks[own].status}")


def provisional(marks: Mapping[str, Marks], strays: Sequence[Marks]) -> list[str]:
    """Whose scores may still change. Work that seems missing may be a file that belongs to nobody."""
    settled = {Status.GRADED, Status.DUPLICATE} | (set() if strays else {Status.MISSING})
    return [own for own, one in marks.items() if one.status not in settled or one.is_doubted]


def as_csv(gradebook: Gradebook) -> bytes:
    rows, output = gradebook.to_dict()["students"], io.StringIO()
    output.write(",".join(rows[0]) + "\r\n")
    csv.writer(output, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_inert, row.values()) for row in rows)
    text = output.getvalue()
    # Excel reads accents rightly only after a byte order mark, which trips other programs up.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _inert(cell: object) -> object:
    return inert(cell) if isinstance(cell, str) else cell


def _shown(percent: float) -> float:
    """To one decimal, but never 100 with a mistake."""
    return round(percent, 1) if math.isclose(percent, 100) else min(round(percent, 1), 99.9)
