"""The blocks that several series share in one workbook: their key figures, their total and their checks.

`assemble` takes the blocks of all the series, each under its own prefix, and gives the overview's
under the prefix `all.`. No template places these; batch/overview.py lays them out.
"""

from collections.abc import Mapping, Sequence

from sheetgen.core.panel import ALL, Panel
from sheetgen.formula.blocks import Block
from sheetgen.steps.overview import chart, checks, interval, key_figures, total
from sheetgen.steps.overview.builder import OverviewBuilder


def assemble(panel: Panel, series: Mapping[str, Block], names: Sequence[str]) -> dict[str, Block]:
    """The overview's blocks, given those of the series and their names."""
    overview = OverviewBuilder(panel, series, names)
    key_figures.add(overview)
    key_figures.add_indices(overview)
    if spec := panel.total:
        total.add(overview, spec)
        total.add_forecast(overview, spec)
        has_forecast = ALL + "ahead" in overview.blocks
        if has_forecast and all(map(panel.has, ("error", "forecast", "lower", "upper"))):
            interval.add(overview, spec)
        chart.add(overview, spec)
    checks.add(overview)
    return overview.blocks
