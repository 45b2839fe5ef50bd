"""Data and inputs that are numbers, but not ones that the method is meant for."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.wording import shown
from sheetgen.core.spec import TEST, Spec


class _Bound(NamedTuple):
    #: A pattern for the blocks' names.
    names: str
    outside: Callable[[Any], Any]
    advice: str
    applies: Callable[[Spec], bool] = lambda spec: True


_BOUNDS = (
    _Bound(
        "value",
        lambda x: x <= 0,
        "this model needs figures above 0. Correct it, or build again with --model additive",
        lambda spec: spec.needs_positive,
    ),
    _Bound("level", lambda x: (x < 0.01) | (x >= 1), "a level lies between 1% and 100%. For 95%, type 0.95"),
    _Bound(r"\w+_(alpha|beta|phi)", lambda x: (x < 0) | (x > 1), "it must be from 0 to 1"),
    _Bound("memory", lambda x: (x <= 0) | (x > 1), "it must be above 0 and at most 1"),
    _Bound(r"arima_(ar|ma)\d", lambda x: abs(x) >= 3, "no stable model has a weight beyond ±3"),
    _Bound(
        "tolerance",
        lambda x: (x <= 0) | (x > 0.001),
        "the checks need a tiny share above 0 to tell rounding from a fault. Type 1E-9",
    ),
    _Bound("growth_rate", lambda x: x <= -1, "it must be above -100%"),
    _Bound(
        "cycle_factor|true_factor|true_cycle",
        lambda x: x <= 0,
        "a factor must be above 0",
        lambda spec: spec.multiplicative,
    ),
)


def out_of_bounds(described: Described, given: Mapping[str, Any]) -> dict[Spot, Issue]:
    """Notes, in the order of `_BOUNDS`. The audit makes one a fault if formulas fail because of it."""
    issues = {}
    for bound in _BOUNDS:
        for name, numbers in given.items():
            own = name.rpartition(".")[2]
            spec = described.blueprint.specs.get(name.removesuffix(own))
            is_meant = re.fullmatch(f"({TEST})?({bound.names})", own) and isinstance(numbers, np.ndarray)
            if spec and is_meant and bound.applies(spec):
                kind = "data" if own == "value" else "input"
                for row in np.flatnonzero(bound.outside(numbers)).tolist():
                    message = f"The cell holds {shown(numbers[row])}, but {bound.advice}."
                    issues[Spot(name, row)] = Issue(kind, message, fault=False)
    return issues
