"""Which fields of a Spec and its parts a workbook stores.

A release refuses a workbook with a key that it does not know. So a field is left out while it is at its
default, and a workbook that uses nothing new can still be read by the release before. The exceptions are
listed here: the keys that release 1.0 always wrote. Never add to these lists.
"""

from collections.abc import Collection
from dataclasses import MISSING, Field, asdict, fields
from typing import Any

SPEC_KEYS = (
    "n", "period", "frequency", "start", "first_season", "options", "conventions", "gaps", "left_out",
    "test_order", "growth", "recipe", "excluding", "shut", "short", "effects", "test_effects",
)  # fmt: skip
OPTION_KEYS = (
    "model", "horizon", "moving_average", "average", "normalize", "round_indices", "forecast", "order",
    "level", "holdout", "spare", "windows", "exclude", "alpha", "beta", "gamma", "trend", "weights",
    "indices", "trend_on", "second_period", "trading_days", "holidays",
)  # fmt: skip
CONVENTION_KEYS = (
    "seasonal", "centering", "ratios", "percent", "line", "scaled_interval", "cycle_factor", "exclusions",
    "shut_seasons", "classical", "compare",
)  # fmt: skip
EFFECT_KEYS = ("second", "yearly", "trading", "holidays", "holiday_names", "events", "event_names", "apart")


def stored(record: Any, always: Collection[str]) -> dict[str, Any]:
    """A dataclass as a dictionary, without the fields that are at their default and not in `always`."""
    values = asdict(record)
    for field in fields(record):
        if field.name not in always and getattr(record, field.name) == _default_of(field):
            del values[field.name]
    return values


def _default_of(field: Field[Any]) -> object:
    """MISSING if it has none, which equals no value."""
    if field.default_factory is not MISSING:
        return field.default_factory()
    return field.default
