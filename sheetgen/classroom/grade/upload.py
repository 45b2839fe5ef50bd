"""Takes the scores of a class, and gives upload.csv, in the form that the roster's course system imports.

`planned` settles the column and its points before any marking, so that a mistake in them is met at once.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from sheetgen.classroom import systems
from sheetgen.classroom.manifest import Manifest
from sheetgen.classroom.systems import Export, System, matching
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.text import printable

FILE = "upload.csv"
#: A spreadsheet program takes a cell that starts with one of these for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@")
#: The headings of the columns that hold what students typed as their names.
_NAMES = "student|(last|first|full) ?name"
#: Canvas passes over a column with such a heading.
_CANVAS_OWN = re.compile("(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")
_MODIFIED = "Last modified (grade)"
#: Marks are written to two decimals, so this is the least by which two can differ.
_SMALLEST_MARK = 0.01
_MOST_POINTS = 1e6


@dataclass(frozen=True)
class Upload:
    """The plan for upload.csv: which course system and column it is for, and what full marks are worth."""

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
        system = self.export.system
        headings = self.export.headings
        closing = self._closing_column()
        yield [*headings, self.heading, *closing]
        if system is systems.CANVAS:
            yield ["    Points Possible", *[""] * (len(headings) - 1), _figure(self.points)]
        # Moodle's gradebook writes a missing mark as a dash, and in a new column it reads no other form.
        no_mark = "-" if system is systems.MOODLE else ""
        name_columns = matching(_NAMES, headings)
        for student_id, paper in manifest.papers.items():
            keys = (inert(key) if col in name_columns else key for col, key in enumerate(paper.student.keys))
            mark = self._mark(scores[student_id]) if student_id in scores else no_mark
            yield [*keys, mark, *closing.values()]

    def _closing_column(self) -> dict[str, str]:
        """The heading and the cell of a column that the system wants after the marks, if it wants one."""
        if self.export.system is systems.BRIGHTSPACE:
            return {"End-of-Line Indicator": "#"}
        if self.export.system is systems.MOODLE_WORKSHEET and _MODIFIED not in self.export.headings:
            return {_MODIFIED: "-"}
        return {}

    def _mark(self, score: float) -> str:
        """A score out of 100 as points. Work with a mistake is never rounded up to full marks."""
        mark = score * self.points / 100
        if score < 100:
            nearly_full = self.points - _SMALLEST_MARK
            mark = max(min(mark, nearly_full), 0)
        return _figure(mark)


def inert(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet program would take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def _figure(number: float) -> str:
    return f"{number:.2f}".rstrip("0").removesuffix(".")


class _Column(NamedTuple):
    """The column of the course system that the marks go into."""

    heading: str
    #: What the roster says that full marks are worth there, if it says.
    points: float | None
    notes: tuple[str, ...] = ()


def planned(manifest: Manifest, column: str | None, points: float | None, title: str) -> Upload | None:
    """None if the roster was no export. `title` names the column where the user does not."""
    _check_column(column)
    _check_points(points)
    export = manifest.export
    if export is None:
        if column:
            raise _needs_an_export("column")
        if points:
            raise _needs_an_export("points")
        return None
    if export.system is systems.MOODLE_WORKSHEET:
        target = _worksheet_column(manifest, export)
    else:
        target = _named_column(export, printable(column or title).strip() or "Assignment")
    notes = list(target.notes)
    if points and target.points and points != target.points:
        notes.append(f"In the roster, that column is out of {_figure(target.points)}.")
    return Upload(export, target.heading, float(points or target.points or 100), notes)


def _check_column(column: object) -> None:
    is_a_name = isinstance(column, str) and printable(column).strip()
    if column is not None and not is_a_name:
        raise SheetgenError(f"{spell('column')} is an assignment's name, not {column!r}.", option="column")


def _check_points(points: object) -> None:
    if points is None:
        return
    if (
        isinstance(points, bool)
        or not isinstance(points, Real)
        or not _SMALLEST_MARK <= float(points) <= _MOST_POINTS
    ):
        message = f"{spell('points')} is what full marks are worth, such as 20, not {points!r}."
        raise SheetgenError(message, option="points")


def _needs_an_export(option: str) -> SheetgenError:
    # The --force here is that of another command, assign, so it is no remedy.
    return SheetgenError(
        f"{spell(option)} is for {FILE}, which needs a course system's export as roster. Drop it, "
        f"or assign again as before with such a roster and {spell('force', True)}.",
        option=option,
        remedies=[Remedy({option: None})],
    )


def _worksheet_column(manifest: Manifest, export: Export) -> _Column:
    """Moodle's worksheet is for one assignment, and has its maximum grade in every student's row."""
    points = None
    if maximum := matching("maximum grade", export.headings):
        anyone = next(iter(manifest.papers.values())).student
        points = systems.points_in(anyone.keys[maximum[0]])
    return _Column("Grade", points, ("It fits only the assignment that the worksheet was downloaded from.",))


def _named_column(export: Export, name: str) -> _Column:
    """The column for the assignment of that name: "homework 1" finds Canvas's "Homework 1 (501)"."""
    titles = {}
    for heading in export.items:
        if parts := re.fullmatch(export.system.item, heading):
            titles[heading] = parts["title"]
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
        return _Column(same[0], export.items[same[0]])
    return _new_column(export.system, name, list(titles.values()))


def _new_column(system: System, name: str, known_titles: list[str]) -> _Column:
    if system is systems.CANVAS and _CANVAS_OWN.search(name):
        message = f"Canvas imports no column called {name}. Give {spell('column')} another name."
        raise SheetgenError(message, option="column")
    others = f"; it has {listing(known_titles)}" if known_titles else ""
    notes = (f"The roster has no such column, so the import may make a new one{others}.",)
    # A heading may be copied whole from a later export.
    if parts := re.fullmatch(system.item, name):
        return _Column(name, systems.points_in(parts.groupdict().get("points")), notes)
    if system is systems.BRIGHTSPACE:
        return _Column(f"{name} Points Grade", None, notes)
    return _Column(name, None, notes)
