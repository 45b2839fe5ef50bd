"""Slips that show in which columns a wrong formula reads, however it is written."""

from collections.abc import Iterator

from sheetgen.audit.described import Spot
from sheetgen.audit.tokens import function_name, references, tokenize
from sheetgen.classroom.marks import Found, Slip
from sheetgen.classroom.work import Work
from sheetgen.formula import expr as tree

#: These take the figures first and the time second.
_LINES = {"SLOPE", "INTERCEPT", "LINEST", "TREND", "FORECAST", "FORECAST.LINEAR", "LOGEST", "GROWTH"}


def misread(work: Work, spot: Spot, key: tree.Expr | None) -> Iterator[Found]:
    """`key` is the cell's formula in the key."""
    refs = list(tree.references(key)) if key else []
    yield from _swapped(work, spot, [ref.name for ref in refs if isinstance(ref, tree.Whole)])
    yield from _too_early(work, spot, [name for ref in refs for name in work.task.spanned(ref)])


def _swapped(work: Work, spot: Spot, columns: list[str]) -> Iterator[Found]:
    at, blocks = work.answers[spot], work.task.blocks
    text = work.book.formula(at) or ""
    if len(columns) != 2 or _LINES.isdisjoint(function_name(token.text) for token in tokenize(text)):
        return
    areas = [area for reference in references(text) if (area := reference.area(at.sheet)).size > 1]
    read = [getattr(work.spots.get(area.first), "name", None) for area in areas]
    if read[1:2] == columns[:1] != read[:1]:
        first, second = (blocks[name].heading for name in columns)
        yield Slip.INVERTED, f"Its ranges are swapped. {first} comes first, and {second} second."


def _too_early(work: Work, spot: Spot, wanted: list[str]) -> Iterator[Found]:
    """It reads a column that the right one is made from, such as the data for the deseasonalized data."""
    task, read = work.task, {other.name for other in work.read_by(spot)}
    for block in (task.blocks[name] for name in wanted if name not in {*read, spot.name}):
        for other in (task.blocks[name] for name in sorted(read - {*wanted})):
            alike = other.domain == block.domain and other.unit.replace("data", "value") == block.unit
            if alike and task.precedes(other.name, block.name):
                yield Slip.REFERENCE, f"It reads {other.heading} where {block.heading} belongs."
