"""`Gradebook`: takes the marks of a whole class, and gives them as a table, as JSON and as gradebook.csv.

It is what `sheetgen.grade` returns, so its public names are a promise.
"""

import csv
import io
import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sheetgen.classroom.grade import summary
from sheetgen.classroom.grade.marks import ClassMarks
from sheetgen.classroom.grade.upload import FILE, Upload, inert
from sheetgen.classroom.manifest import Manifest

if TYPE_CHECKING:
    import pandas as pd


class Gradebook:
    """The marks of a class, as `grade` found them, and the folder that it wrote them to."""

    def __init__(self, path: Path, manifest: Manifest, marks: ClassMarks, upload: Upload | None) -> None:
        self._manifest = manifest
        self._marks = marks
        self._upload = upload
        #: The folder that holds gradebook.csv, summary.txt and feedback/.
        self.path: Path = path
        #: Whether every file was marked with nothing to look into. Missing work is no fault of a file.
        self.ok: bool = not marks.strays and not marks.to_look_into()
        #: The scores, the common mistakes and what needs a look, as in summary.txt.
        self.summary: str = summary.text(manifest, marks, upload)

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
            "provisional": self._marks.provisional(),
            "students": self._rows(),
            "mistakes": [
                {"step": step, "slip": str(mistake), "students": students}
                for step, mistake, students in self._marks.mistakes()
            ],
            "unmatched": [
                {"file": stray.file, "status": str(stray.status), "note": stray.note}
                for stray in self._marks.strays
            ],
        }

    def __repr__(self) -> str:
        return f"<Gradebook {self.path}: {summary.headline(self._marks)}>"

    def _rows(self) -> list[dict[str, Any]]:
        steps = self._manifest.steps
        return [
            {
                "id": student_id,
                "name": self._manifest.papers[student_id].student.name,
                "score": _shown(marks.score),
                **{step: _shown(marks.percent(step)) for step in steps},
                "status": str(marks.status),
                "file": marks.file,
                "note": marks.note,
            }
            for student_id, marks in self._marks.students.items()
        ]


def as_csv(gradebook: Gradebook) -> bytes:
    rows = gradebook.to_dict()["students"]
    output = io.StringIO()
    output.write(",".join(rows[0]) + "\r\n")
    writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in row.values())
    text = output.getvalue()
    # Excel reads accents rightly only after a byte order mark, which trips other programs up.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _shown(percent: float) -> float:
    """A percent to one decimal. Work with a mistake is never rounded up to 100."""
    rounded = round(percent, 1)
    return rounded if math.isclose(percent, 100) else min(rounded, 99.9)
