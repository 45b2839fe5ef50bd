"""Recalculating a large workbook some blocks at a time, since the built-in engine needs 350 bytes a formula.

A stage takes the engine's results of earlier stages as constants, and never a stored result or NumPy's.
"""

from collections.abc import Iterator, Mapping

from sheetgen.audit.built_workbook import BuiltWorkbook
from sheetgen.audit.excerpt import areas_needed, copy_block, headings
from sheetgen.xlsx.columns import add_cells
from sheetgen.xlsx.engines import Values, recalculate
from sheetgen.xlsx.engines.values import BookValues
from sheetgen.xlsx.sanitize import clean_copy

#: The most cells that are worked out in one stage, unless blocks that read each other have more.
STAGE_CELLS = 1_500_000

Graph = Mapping[str, list[str]]


def is_large(built: BuiltWorkbook) -> bool:
    return sum(block.length for block in built.blueprint.blocks.values()) > STAGE_CELLS


def recalculate_in_stages(built: BuiltWorkbook, seconds: float) -> Values:
    """Only for blocks whose formulas read nothing but what the blueprint says."""
    blocks, results = built.blueprint.blocks, built.book.emptied()
    needs = {
        name: [need for area in areas_needed(built, block) for need, _ in built.blocks_in(area)]
        for name, block in blocks.items()
    }
    stages = _stages(needs, {name: block.length for name, block in blocks.items()})
    for stage in stages:
        book = built.book.emptied()
        for earlier in {need for name in stage for need in needs[name]}.difference(stage):
            copy_block(built, earlier, results, book)
        for name in stage:
            copy_block(built, name, built.book, book)
        values = recalculate(clean_copy(book, headings(built)), seconds=seconds / len(stages))
        for name in stage:
            place, column = built.places[name], built.column(values, blocks[name])
            cells = {row: cell for row, cell in enumerate(column, place.row) if cell is not None}
            add_cells(results.sheets[place.sheet].values, place.col, cells, pack=True)
        del values  # Before the next stage is loaded.
    return BookValues(results)


def _stages(needs: Graph, sizes: Mapping[str, int]) -> list[list[str]]:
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
    seen, placed = set[str](), set[str]()
    order = [name for start in reversed(readers) for name in _postorder(start, readers, seen)]
    return filter(None, (list(_postorder(start, needs, placed)) for start in reversed(order)))


def _postorder(start: str, graph: Graph, seen: set[str]) -> Iterator[str]:
    path = [] if start in seen else [(start, iter(graph[start]))]
    seen.add(start)
    while path:
        following = next((name for name in path[-1][1] if name not in seen), None)
        if following is None:
            yield path.pop()[0]
        else:
            seen.add(following)
            path.append((following, iter(graph[following])))
