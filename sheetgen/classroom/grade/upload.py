"""upload.csv: the marks in the form that the roster's course system imports."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real

from sheetgen.classroom import systems
from sheetgen.classroom.manifest import Manifest
from sheetgen.classroom.systems import Export, matching
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.core.text import printable

FILE = "upload.csv"
#: A spreadsheet program takes a cell that starts with one of these for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@")
_NAMES = "student|(last|first|full) ?name"
#: Canvas passes over a column with such a heading.
_CANVAS_OWN = re.compile("(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")
_MODIFIED = "Last modified (grade)"


@dataclass(frozen=True)
class Upload:
    export: Export
    heading: str
    points: float
    #: What the instructor should check before importing it, a sentence each.
    notes: list[str]

    def __str__(self) -> str:
        what = f'{FILE} is for {self.export.system.name}: "{self.heading}", out of {_figure(self.points)}.'
        return " ".join([what, *self.notes])

    def content(self, manifest: Manifest, scores: Mapping[str, float]) -> bytes:
        """A student who is not in `scores`, which are out of 100, gets no mark."""
        output = io.StringIO()
        # Blackboard wants every cell quoted. Canvas reads a byte order mark as part of a heading.
        is_blackboard = self.export.system is systems.BLACKBOARD
        writer = csv.writer(output, quoting=csv.QUOTE_ALL if is_blackboard else csv.QUOTE_MINIMAL)
        writer.writerows(self._rows(manifest, scores))
        return output.getvalue().encode()

    def _rows(self, manifest: Manifest, scores: Mapping[str, float]) -> Iterator[list[str]]:
        system, headings = self.export.system, self.export.headings
        ending = {"End-of-Line Indicator": "#"} if system is systems.BRIGHTSPACE else {}
        if system is systems.MOODLE_WORKSHEET and _MODIFIED not in headings:
            ending = {_MODIFIED: "-"}
        yield [*headings, self.heading, *ending]
        if system is systems.CANVAS:
            yield ["    Points Possible", *[""] * (len(headings) - 1), _figure(self.points)]
        # Moodle's gradebook writes no mark so, and in a new column knows no other way.
        blank, names = "-" if system is systems.MOODLE else "", matching(_NAMES, headings)
        for own, paper in manifest.papers.items():
            keys = (inert(key) if col in names else key for col, key in enumerate(paper.student.keys))
            mark = self._mark(scores[own]) if own in scores else blank
            yield [*keys, mark, *ending.values()]

    def _mark(self, score: float) -> str:
        """Rounding never gives full marks for work with a mistake."""
        mark = score * self.points / 100
        return _figure(mark if score >= 100 else max(min(mark, self.points - 0.01), 0))


def inert(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def _figure(number: float) -> str:
    return f"{number:.2f}".rstrip("0").removesuffix(".")


def planned(manifest: Manifest, column: str | None, points: float | None, title: str) -> Upload | None:
    """None if the roster was no export. `title` names the column where the user does not."""
    _check(column, points)
    if (export := manifest.export) is None:
        if option := "column" if column else "points" if points else "":
            raise SheetgenError(
                f"{spell(option)} is for {FILE}, which needs a course system's export as roster. Drop it, "
                f"or assign again as before with such a roster and {spell('force', True)}.",
                option=option,
            )
        return None
    notes: list[str] = []
    if export.system is systems.MOODLE_WORKSHEET:
        heading, most = "Grade", matching("maximum grade", export.headings)
        possible = (
            systems.points_in(next(iter(manifest.papers.values())).student.keys[most[0]]) if most else None
        )
        notes.append("It fits only the assignment that the worksheet was downloaded from.")
    else:
        heading, possible = _column(export, printable(column or title).strip() or "Assignment", notes)
    if points and possible and points != possible:
        notes.append(f"In the roster, that column is out of {_figure(possible)}.")
    return Upload(export, heading, float(points or possible or 100), notes)


def _check(column: object, points: object) -> None:
    if column is not None and not (isinstance(column, str) and printable(column).strip()):
        raise SheetgenError(f"{spell('column')} is an assignment's name, not {column!r}.", option="column")
    if points is not None and (
        isinstance(points, bool) or not isinstance(points, Real) or not 0.01 <= float(points) <= 1e6
    ):
        message = f"{spell('points')} is what full marks are worth, such as 20, not {points!r}."
        raise SheetgenError(message, option="points")


def _column(export: Export, name: str, notes: list[str]) -> tuple[str, float | None]:
    """The system's own heading for the assignment of that name, and its points possible."""
    system = export.system
    titles = {
        heading: found["title"] for heading in export.items if (found := re.fullmatch(system.item, heading))
    }
    same = [
        heading
        for heading, title in titles.items()
        if name.casefold() in (heading.casefold(), title.casefold())
    ]
    if len(same) > 1:
        message = (
            f"The roster has several columns called {name}. Give {spell('column')} one of {listing(same)}."
        )
        raise SheetgenError(message, option="column", choices=same)
    if same:
        return same[0], export.items[same[0]]
    if system is systems.CANVAS and _CANVAS_OWN.search(name):
        message = f"Canvas imports no column called {name}. Give {spell('column')} another name."
        raise SheetgenError(message, option="column")
    others = f"; it has {listing(list(titles.values()))}" if titles else ""
    notes.append(f"The roster has no such column, so the import may make a new one{others}.")
    # A heading may be copied whole from a later export.
    if whole := re.fullmatch(system.item, name):
        return name, systems.points_in(whole.groupdict().get("points"))
    return f"{name} Points Grade" if system is systems.BRIGHTSPACE else name, None
