"""One run of the method: its figures, its inputs, and the model's arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetgen.core.auto import OLDEST
from sheetgen.core.spec import Spec

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
#: Quantities by name: arrays (NaN where there is no value), lists of text, or single values.
Known = dict[str, Any]


@dataclass(frozen=True)
class Case:
    spec: Spec
    #: The figures in use, with gaps filled and estimates for the periods that are left out.
    value: Floats
    #: The season of each figure and then of each forecast, from 0.
    seasons: Integers
    #: False for a filled gap that stays out of its season's average.
    counts: NDArray[np.bool_]
    #: False for a period that is left out.
    kept: NDArray[np.bool_]
    #: The input cells as they stand.
    given: Mapping[str, Any]
    #: What the calendar says of each figure and then of each forecast, by column.
    calendar: Known = field(default_factory=dict)
    #: The calendar effects on the same rows, once they are estimated: a factor if multiplicative.
    effect: Floats | None = None

    @property
    def n(self) -> int:
        return len(self.value)

    @property
    def period(self) -> int:
        return self.spec.seasons

    @property
    def horizon(self) -> int:
        return self.spec.options.horizon

    @property
    def season(self) -> Integers:
        return self.seasons[: self.n]

    @property
    def future_season(self) -> Integers:
        return self.seasons[self.ahead]

    @property
    def t(self) -> Floats:
        return np.arange(1.0, self.n + 1)

    @property
    def future_t(self) -> Floats:
        return np.arange(self.n + 1.0, self.n + self.horizon + 1)

    @property
    def y(self) -> Floats:
        """The series that is decomposed: the data, or their logarithms."""
        return np.log(self.value) if self.spec.options.model == "log" else self.value

    @property
    def regular(self) -> Floats:
        """That series without the calendar effects."""
        return self.y if self.effect is None else self.split(self.y, self.effect[: self.n])

    @property
    def ordinary(self) -> NDArray[np.bool_]:
        """The periods whose ratio is neither left out nor an event's."""
        apart = (self.calendar[name][: self.n] == 0 for name in self.spec.effects.apart)
        return np.asarray(np.all([self.kept, *apart], axis=0))

    def reseasoned(self, adjusted: Floats, index: Floats, rows: slice) -> Floats:
        """In the data's own terms again, on those rows of the figures and forecasts."""
        whole = self.restore(adjusted, index)
        whole = self.unlog(whole if self.effect is None else self.join(whole, self.effect[rows]))
        return np.where(self.calendar["closed"][rows], 0, whole) if self.spec.effects.events else whole

    @property
    def ahead(self) -> slice:
        return slice(self.n, self.n + self.horizon)

    @property
    def last_cycle(self) -> Floats:
        """Repeated over the horizon. Until there is a whole cycle, the last figure stands in."""
        return np.resize(self.value[-self.period if self.n >= self.period else -1 :], self.horizon)

    @property
    def faded(self) -> Floats:
        """The weight of each period, by its age."""
        return np.asarray(self.input("memory") ** np.minimum((self.n - self.t) / self.period, OLDEST))

    def input(self, name: str) -> float:
        return float(np.ravel(self.given[name])[0])

    def scored(self, values: Floats) -> Floats:
        """Without the periods that are left out."""
        return np.where(self.kept, values, np.nan)

    def split(self, whole: Floats, component: Floats) -> Floats:
        return whole / component if self.spec.multiplicative else whole - component

    def join(self, one: Floats, other: Floats) -> Floats:
        return one * other if self.spec.multiplicative else one + other

    def remove(self, whole: Floats, component: Floats) -> Floats:
        """`split`, where the component or the result is a seasonal ratio, which may be in percent."""
        return self.split(whole, component) * self.spec.index_scale

    def restore(self, adjusted: Floats, index: Floats) -> Floats:
        return self.join(adjusted, index / self.spec.index_scale)

    def unlog(self, values: Floats) -> Floats:
        return np.exp(values) if self.spec.options.model == "log" else values


def season_means(values: Floats, season: Integers, period: int) -> Floats:
    """Of the values that exist; NaN for a season that has none."""
    there = ~np.isnan(values)
    return np.bincount(season[there], values[there], period) / np.bincount(season[there], minlength=period)


def at_least(values: Floats, count: int) -> Floats:
    """A rolling workbook can be cleared until it has too few figures for any result."""
    return values if len(values) >= count else np.full(count, np.nan)


@dataclass(frozen=True)
class Extrapolation:
    """A forecast method's view of the series before the season is put back."""

    fit: Floats
    path: Floats
    half_width: Floats
    #: The method's own workings, by name.
    workings: Known
    #: The half-width's parts, for that of the total: each period's own error,
    own: Floats | float
    #: the share of it that is left 1, 2, ... periods later, and an error that all periods share.
    psi: Floats | float = 0.0
    common: Floats | float = 0.0
    #: Whether a half-width in logarithms goes through the inverse sinh.
    tempered: bool = False
    #: Whether the half-width is in logarithms.
    relative: bool = False
    #: Whether a positive series is kept from a negative forecast or bound.
    floored: bool = False
    #: The method's own index of each figure and then of each forecast, where it is not the classical one.
    index: Floats | None = None

    def from_logs(self) -> "Extrapolation":
        """Of a method that ran on logarithms."""
        return replace(
            self,
            fit=np.exp(self.fit),
            path=np.exp(self.path),
            half_width=np.arcsinh(self.half_width),
            workings=self.workings | {"log_reach": self.half_width},
            relative=True,
            tempered=True,
        )


@dataclass(frozen=True)
class Fit:
    """What a method chooses from the data at build time."""

    #: Parameters, which become input cells.
    inputs: Known = field(default_factory=dict)
    order: tuple[int, ...] | None = None
    notes: list[str] = field(default_factory=list)
