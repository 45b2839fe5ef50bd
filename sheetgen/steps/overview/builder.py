"""Adding the overview's blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sheetgen.core.panel import ALL, Panel
from sheetgen.formula.blocks import Block, Part, Role, Unit
from sheetgen.formula.expr import Cell, Expr, Fixed, Whole
from sheetgen.steps.builder import SEASON, SINGLE

#: The domain with a row for each series.
SERIES = "series"

Runs = Iterable[tuple[range, Expr | Role]]


class OverviewBuilder:
    def __init__(self, panel: Panel, series: Mapping[str, Block], names: Sequence[str]) -> None:
        self.panel, self.series, self.names = panel, series, names
        self.prefixes = list(panel.specs)
        self.blocks: dict[str, Block] = {}

    def add(
        self, name: str, domain: str, runs: Runs, heading: str, meaning: str, unit: Unit, length: int = 0
    ) -> Cell:
        parts = tuple(
            Part(rows, what) if isinstance(what, Role) else Part(rows, Role.FORMULA, what)
            for rows, what in runs
            if rows
        )
        name, length = ALL + name, length or parts[-1].rows.stop
        self.blocks[name] = Block(name, domain, length, parts, heading, meaning, unit, name)
        return Cell(name)

    def for_each(
        self, name: str, cells: Iterable[Expr | None], heading: str, meaning: str, unit: Unit
    ) -> Whole:
        """A cell for each series; None leaves one empty."""
        runs = ((range(row, row + 1), cell) for row, cell in enumerate(cells) if cell)
        return self.whole(self.add(name, SERIES, runs, heading, meaning, unit, len(self.names)).name)

    def single(self, name: str, content: Expr, heading: str, meaning: str, unit: Unit) -> Fixed:
        return Fixed(self.add(name, SINGLE, [(range(1), content)], heading, meaning, unit).name)

    def counter(self, name: str, domain: str, length: int, heading: str, meaning: str) -> Cell:
        runs: Runs = [(range(1), Role.KEY), (range(1, length), Cell(ALL + name, -1) + 1)]
        return self.add(name, domain, runs, heading, meaning, Unit.COUNT)

    def copy(self, name: str, block: Block, domain: str = SEASON, start: int = 0) -> None:
        runs = [(range(block.length - start), Cell(block.name, start))]
        self.add(name, domain, runs, block.heading, block.meaning, block.unit)
        self.blocks[ALL + name] = replace(self.blocks[ALL + name], source=block.source, shift=start)

    def links(self, name: str) -> list[Expr]:
        return [Fixed(prefix + name) for prefix in self.prefixes]

    def whole(self, name: str) -> Whole:
        return Whole(name, 0, (self.blocks.get(name) or self.series[name]).length)
