"""Thresholds that were changed. They are inputs, but one that is raised may hide a warning."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.inputs import reference_for
from sheetgen.audit.display import series_name, shown
from sheetgen.audit.evidence import Evidence
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import listing
from sheetgen.core.remarks import NOTE, THRESHOLDS
from sheetgen.core.text import printable


def changed_thresholds(known: Evidence) -> Iterator[str]:
    """Notes: which differ from the usual values, and what those would warn of."""
    built, usual, changes = known.built, {}, []
    for name in known.given:
        if (own := name.removeprefix(parse_name(name).series)) in THRESHOLDS:
            value, heading, _ = THRESHOLDS[own]
            if known.given[name][0] != value:
                usual[name] = np.array([value], dtype=float)
                now = shown(known.recalculated(known.blocks[name])[0])
                changes.append(f'"{heading}" in {built.address(Spot(name, 0))} from {value} to {now}')
    if not changes:
        return
    yield printable(f"Changed thresholds: {listing(changes, most=len(THRESHOLDS))}.", 2000)
    otherwise = reference_for(built, known.given | usual)
    if known.expected is None or otherwise is None:
        return
    raised = set(_warnings(built, known.expected))
    hidden = [warning for warning in _warnings(built, otherwise) if warning not in raised]
    for prefix, sentence in hidden:
        of = f" for {series}" if (series := series_name(built.blueprint, prefix)) else ""
        yield printable(f"The usual thresholds would warn{of}: {sentence}", 600)
    if not hidden:
        yield "The usual thresholds would raise no further warning."


def _warnings(built: BuiltWorkbook, expected: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each series' warnings, and its remarks that call for attention."""
    for name, block in built.blueprint.blocks.items():
        prefix = parse_name(name).series
        if name == prefix + "warning_text":
            yield from ((prefix, str(line)) for line in block.values_from(expected) if line)
        elif name == block.source and name.startswith(prefix + "remark_"):
            remarks = map(str, block.values_from(expected))
            yield from ((prefix, line.removeprefix(NOTE)) for line in remarks if line.startswith(NOTE))
