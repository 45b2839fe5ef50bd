"""Likely figures and dates in place of faulty ones, for the reference to work from.

A missing figure or a wrong date changes the reference in places that no formula carries it to, such as a
season's count or a grid of ratios. Those cells would be blamed although they are right.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sheetgen.audit.checks.dates import dates_from
from sheetgen.audit.checks.inputs import Givens
from sheetgen.audit.described import Described, Spot


def with_stand_ins(
    described: Described, givens: Givens, misdated: Iterable[Spot]
) -> tuple[dict[str, Any], dict[Spot, Spot]]:
    """The values, and for each cell with a stand-in the fault that called for it."""
    values, faults, specs = dict(givens.values), dict[Spot, Spot](), described.blueprint.specs
    for name in (prefix + "value" for prefix in specs):
        rows = [s.row for s in givens.issues if s.name == name and np.isnan(values[name][s.row])]
        if rows and len(known := np.flatnonzero(np.isfinite(values[name]))):
            values[name] = values[name].copy()
            values[name][rows] = np.interp(rows, known, values[name][known])
            faults |= {Spot(name, row): Spot(name, row) for row in rows}
    for fault in misdated:
        if (spec := specs[fault.name.removesuffix("period")]).dated:
            typed = values[fault.name]
            values[fault.name] = dates_from(spec, 0, len(typed))
            rows = np.flatnonzero(values[fault.name] != typed).tolist()
            faults |= {Spot(fault.name, row): fault for row in rows}
    return values, faults
