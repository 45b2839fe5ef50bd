"""Takes an audit's evidence, and gives notes on the thresholds that are not at their usual values.

Thresholds are inputs, so changing one is no fault. But one that is raised may hide a warning, so the
reference is worked out again with the usual values, and the notes say what those would warn of.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.inputs import reference_for
from sheetgen.audit.display import series_name, shown
from sheetgen.audit.evidence import Evidence
from sheetgen.core.block_names import BlockName, parse_name
from sheetgen.core.errors import listing
from sheetgen.core.remarks import NOTED_STATUSES, THRESHOLDS, without_label
from sheetgen.core.text import printable


def changed_thresholds(known: Evidence) -> Iterator[str]:
    """A note on which thresholds differ from the usual values, and notes on what those would warn of."""
    usual = {}
    changes = []
    for name, rows in known.given.items():
        threshold = THRESHOLDS.get(parse_name(name).local)
        if threshold is None:
            continue
        value, heading, _ = threshold
        if rows[0] != value:
            usual[name] = np.array([value], dtype=float)
            now = shown(known.recalculated(known.blocks[name])[0])
            changes.append(f'"{heading}" in {known.built.address(Spot(name, 0))} from {value} to {now}')
    if changes:
        yield printable(f"Changed thresholds: {listing(changes, most=len(THRESHOLDS))}.", 2000)
        yield from _hidden_warnings(known, usual)


def _hidden_warnings(known: Evidence, usual: dict[str, Any]) -> Iterator[str]:
    """The warnings that the `usual` values would raise, and that the workbook does not."""
    built = known.built
    with_usual = reference_for(built, known.given | usual)
    if known.expected is None or with_usual is None:
        return
    raised = set(_warnings(built, known.expected))
    hidden = [warning for warning in _warnings(built, with_usual) if warning not in raised]
    for prefix, sentence in hidden:
        series = series_name(built.blueprint, prefix)
        whose = f" for {series}" if series else ""
        yield printable(f"The usual thresholds would warn{whose}: {sentence}", 600)
    if not hidden:
        yield "The usual thresholds would raise no further warning."


def _warnings(built: BuiltWorkbook, expected: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each warning, and each remark that calls for attention, after the prefix of its series."""
    for block in built.blueprint.blocks.values():
        name = parse_name(block.name)
        if name.local == "warning_text":
            sentences = [str(line) for line in block.values_from(expected) if line]
        elif _is_noted_remark(name, expected):
            sentences = [without_label(str(line)) for line in block.values_from(expected) if line]
        else:
            continue
        yield from ((name.series, sentence) for sentence in sentences)


def _is_noted_remark(name: BlockName, expected: Mapping[str, Any]) -> bool:
    """Whether a block is a remark, such as `remark_season`, whose status calls for attention."""
    if name.group != "remark" or name.is_copy or name.in_backtest:
        return False
    return expected.get(name.sibling(f"status_{name.topic}")) in NOTED_STATUSES
