"""Finding the answers that read backward: those that rest on themselves or on a later step.

It takes a student's work, and gives those answers. A trial that has the right figures all around cannot
judge them, since such a formula would only hand one of those figures back.
"""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.grade.work import Work
from sheetgen.classroom.task import Task


def backward_answers(work: Work) -> set[Spot]:
    """Those that read a later cell, and those that go round in a circle with cells of their own rank."""
    backward = {spot for spot in work.precedents if _reads_later_cell(work, spot)}
    peers: dict[Spot, set[Spot]] = {}
    for spot in work.precedents:
        if spot not in backward and (read := set(_peers_read(work, spot))):
            peers[spot] = read
    return backward | _on_cycles(peers)


def _reads_later_cell(work: Work, spot: Spot) -> bool:
    if reach := work.task.reach.get(spot.name):
        return _reads_later_row(work, spot, reach)
    return _reads_itself_or_later_step(work, spot)


def _reads_later_row(work: Work, spot: Spot, reach: Mapping[str, float]) -> bool:
    """In a recursion the steps feed each other, so the row tells what comes later.

    For example, a level that reads the trend of its own row, which is made from that level.
    """
    return any(row + reach[name] >= spot.row for name, row in work.read_by(spot) if name in reach)


def _reads_itself_or_later_step(work: Work, spot: Spot) -> bool:
    """For example, a moving average that is worked out as the figure over its ratio."""
    at = work.address(spot)
    for area in work.precedents[spot].areas:
        if area.holds(at):
            return True
        # A look-up table in other rows of the sheet may span later columns without using them.
        may_be_table = area.left != area.right and not area.top <= at.row <= area.bottom
        blocks = work.cells_in(area).blocks
        if not may_be_table and any(work.task.precedes(spot.name, name) for name in blocks):
            return True
    return False


def _peers_read(work: Work, spot: Spot) -> Iterator[Spot]:
    """The cells that an answer reads, and that the order of the steps does not put before it."""
    task = work.task
    if spot.name in task.reach:
        yield from work.read_by(spot)
        return
    for area in work.precedents[spot].areas:
        cells = work.cells_in(area)
        peers = {name for name in cells.blocks if _are_of_equal_rank(task, spot.name, name)}
        if not peers.isdisjoint(task.answers):
            yield from (read for read in cells.spots if read.name in peers)


def _are_of_equal_rank(task: Task, one: str, other: str) -> bool:
    return not task.precedes(one, other) and not task.precedes(other, one)


def _on_cycles(reads: Mapping[Spot, set[Spot]]) -> set[Spot]:
    """Take out one circle after another until none is left, and give the cells that were on them."""
    found: set[Spot] = set()
    while True:
        try:
            TopologicalSorter({spot: reads[spot] for spot in reads if spot not in found}).prepare()
        except CycleError as error:
            _, cycle = error.args
            found.update(cycle)
        else:
            return found
