"""Takes a series and its forecast, and gives the coordinates of the page's chart.

html/chart.html draws them as SVG, so the page needs no charting library.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from sheetgen.core.series import Series, period_label
from sheetgen.core.spans import period_spans, span_labels
from sheetgen.reading.arrays import Floats
from sheetgen.web.rendering import figure

#: A longer series is shown a part at a time, since each period has to be wide enough to point at.
_PART = 250
#: Up to this length it can also be seen whole.
_WHOLE = 2_000
_MOST_LABELS = 9


class ChartPoint(NamedTuple):
    """A period on the chart, which a user can point at and click."""

    x: float
    #: None for a gap.
    y: float | None
    text: str
    #: As --exclude takes it; empty for a forecast.
    code: str
    left_out: bool


class PageChart:
    """The lines, band, points and axes of the chart, in the units of its drawing."""

    width = 940
    height = 270
    # The edges of the plot. The labels of the axes lie to its left and under it.
    left = 62
    right = 930
    top = 10
    bottom = 244

    def __init__(
        self,
        series: Series,
        ahead: Mapping[str, Floats],
        lines: Mapping[str, Floats],
        left_out: Collection[int],
        part: str = "",
    ) -> None:
        """`ahead` has forecast, lower and upper, or nothing. Each of `lines` ends where the data do."""
        self._series = series
        n = len(series)
        spans = {f"{rows.start}-{rows.stop}": rows for rows in _parts(n)}
        self.part = part if part in spans else next(iter(spans))
        self.parts = {key: span_labels(series, rows) for key, rows in spans.items()}
        shown = spans[self.part]
        ahead = {name: values[:_PART] for name, values in ahead.items() if shown.stop == n}
        self._rows = range(shown.start, shown.stop + len(ahead.get("forecast", ())))
        self.step = (self.right - self.left) / len(self._rows)
        data = series.values[shown.start : shown.stop]
        self._ticks = _ticks(np.concatenate([data, *ahead.values()]))
        self.data = self._path(shown.start, data)
        padded = {name: np.r_[np.full(n - len(values), np.nan), values] for name, values in lines.items()}
        self.lines = {name: self._path(shown.start, values[shown]) for name, values in padded.items()}
        self.points = [self._point(row, series.values[row], row in left_out) for row in shown]
        #: The periods that are left out in other parts.
        self.elsewhere = period_spans(series, sorted(row for row in left_out if row not in shown))
        self.forecast = self.band = ""
        if len(self._rows) > len(shown):
            self._add_forecast(n, ahead["forecast"], ahead["lower"], ahead["upper"])

    def _add_forecast(self, n: int, forecast: Floats, lower: Floats, upper: Floats) -> None:
        last = self._series.values[-1:]
        self.forecast = self._path(n - 1, np.r_[last, forecast])
        if np.isfinite([lower, upper]).all():
            edge = [(n - 1, last[0]), *enumerate(upper, n), *reversed([*enumerate(lower, n)])]
            self.band = " ".join(f"{self._x(row)},{self._y(value)}" for row, value in edge)
        for row, (value, low, high) in enumerate(zip(forecast, lower, upper, strict=True), n):
            text = f"{figure(value)} forecast, from {figure(low, value)} to {figure(high, value)}"
            self.points.append(
                ChartPoint(self._x(row), self._y(value), f"{self._label(row)}: {text}", "", False)
            )

    @property
    def levels(self) -> list[tuple[float | None, str]]:
        return [(self._y(tick), _short(tick, self._ticks)) for tick in self._ticks]

    @property
    def dates(self) -> list[tuple[float, str]]:
        """Whole cycles apart, where there are enough."""
        count, period = len(self._rows), self._series.period or 1
        unit = period if count >= 3 * period else 1
        rows = self._rows[:: unit * math.ceil(count / unit / _MOST_LABELS)]
        return [(self._x(row), self._label(row)) for row in rows if self._x(row) < self.width - 36]

    def _label(self, row: int) -> str:
        return period_label(self._series, row)

    def _x(self, row: int) -> float:
        return round(self.left + (row - self._rows.start + 0.5) * self.step, 2)

    def _y(self, value: float) -> float | None:
        share = (value - self._ticks[0]) / (self._ticks[-1] - self._ticks[0])
        return (
            round(float(self.bottom - share * (self.bottom - self.top)), 1) if math.isfinite(share) else None
        )

    def _point(self, row: int, value: float, left_out: bool) -> ChartPoint:
        text = f"{self._label(row)}: {'no figure' if math.isnan(value) else f'{value:,.10g}'}"
        code = period_spans(self._series, [row])
        return ChartPoint(
            self._x(row), self._y(value), text + (", left out" if left_out else ""), code, left_out
        )

    def _path(self, start: int, values: Iterable[float]) -> str:
        """A line that breaks at each gap."""
        words, pen = [], "M"
        for row, value in enumerate(values, start):
            if (y := self._y(value)) is not None:
                words.append(f"{pen}{self._x(row)} {y}")
            pen = "M" if y is None else "L"
        return "".join(words)


def _parts(n: int) -> list[range]:
    """The latest first, and the whole last."""
    parts = [range(max(stop - _PART, 0), stop) for stop in range(n, 0, -_PART)]
    return [*parts, range(n)] if n <= _WHOLE else parts


def _ticks(values: Floats) -> list[float]:
    """Round numbers that span the values."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 0)
    if math.isclose(low, high):
        low, high = low - (abs(low) / 10 or 1), high + (abs(low) / 10 or 1)
    rough = high / 6 - low / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
    return [step * at for at in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _short(tick: float, ticks: list[float]) -> str:
    step = ticks[1] - ticks[0]
    for size, letter in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if tick and step >= size / 10 and max(map(abs, ticks)) >= max(size, 1e5):
            return f"{tick / size:,.6g}{letter}"
    return f"{tick:z,.9g}"
