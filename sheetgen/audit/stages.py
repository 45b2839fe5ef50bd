"""Recalculating a large workbook some blocks at a time, since the built-in engine needs 350 bytes a formula.

It takes the workbook, and gives the same values as one recalculation would. A stage takes the engine's
results of earlier stages as constants, and never a stored result or NumPy's.
"""

from collections.abc import Iterator, Mapping

from sheetgen.audit.built_workbook import BuiltWorkbook
from sheetgen.audit.dependencies import areas_needed
from sheetgen.audit.excerpt import copy_block, headings
from sheetgen.xlsx.book import Book
from sheetgen.xlsx.columns import add_cells
from sheetgen.xlsx.engines import Values, recalculate
from sheetgen.xlsx.engines.values import BookValues
from sheetgen.xlsx.sanitize import clean_copy

#: The most cells that are worked out in one stage, unless blocks that read each other have more.
STAGE_CELLS = 1_500_000

#: For each block, the blocks that it leads to.
Graph = Mapping[str, list[str]]


def is_large(built: BuiltWorkbook) -> bool:
    return sum(block.length for block in built.blueprint.blocks.values()) > STAGE_CELLS


def recalculate_in_stages(built: BuiltWorkbook, seconds: float) -> Values:
    """Only for blocks whose formulas read nothing but what the blueprint says."""
    blocks = built.blueprint.blocks
    needs = {name: _blocks_needed(built, name) for name in blocks}
    stages = _stages(needs, {name: block.length for name, block in blocks.items()})
    results = built.book.emptied()
    for stage in stages:
        earlier = {need for name in stage for need in needs[name]}.difference(stage)
        _recalculate_stage(built, stage, earlier, results, seconds / len(stages))
    return BookValues(results)


def _blocks_needed(built: BuiltWorkbook, name: str) -> list[str]:
    areas = areas_needed(built, built.blueprint.blocks[name])
    return [need for area in areas for need, _ in built.blocks_in(area)]


def _recalculate_stage(
    built: BuiltWorkbook, stage: list[str], earlier: set[str], results: Book, seconds: float
) -> None:
    """Add a stage's values to `results`, which has those of the `earlier` blocks that it reads."""
    book = built.book.emptied()
    for name in earlier:
        copy_block(built, name, results, book)
    for name in stage:
        copy_block(built, name, built.book, book)
    values = recalculate(clean_copy(book, headings(built)), seconds=seconds)
    for name in stage:
        place = built.places[name]
        column = built.column(values, built.blueprint.blocks[name])
        cells = {row: cell for row, cell in enumerate(column, place.row) if cell is not None}
        add_cells(results.sheets[place.sheet].values, place.col, cells, pack=True)


def _stages(needs: Graph, sizes: Mapping[str, int]) -> list[list[str]]:
    """The blocks of each stage. Blocks that read each other, as in a recursion, stay together."""
    stages: list[list[str]] = []
    room = 0
    for component in _components(needs):
        size = sum(sizes[name] for name in component)
        if size > room:
            stages.append([])
            room = STAGE_CELLS
        stages[-1] += component
        room -= size
    return stages


def _components(needs: Graph) -> Iterator[list[str]]:
    """The strongly connected components, each after those that it needs (Kosaraju's algorithm)."""
    readers: dict[str, list[str]] = {name: [] for name in needs}
    for name, own in needs.items():
        for need in own:
            readers[need].append(name)
    seen: set[str] = set()
    order = [name for start in reversed(readers) for name in _postorder(start, readers, seen)]
    placed: set[str] = set()
    for start in reversed(order):
        if start not in placed:
            yield list(_postorder(start, needs, placed))


def _postorder(start: str, graph: Graph, seen: set[str]) -> Iterator[str]:
    """The blocks not yet `seen` that `start` leads to, each after those that it leads to in turn."""
    if start in seen:
        return
    seen.add(start)
    path = [(start, iter(graph[start]))]
    while path:
        name, onward = path[-1]
        following = next((other for other in onward if other not in seen), None)
        if following is None:
            path.pop()
            yield name
        else:
            seen.add(following)
            path.append((following, iter(graph[following])))
