"""The choices that make up a hand-style workbook, drawn from a seed, and the mistakes that fit them."""

from dataclasses import dataclass
from random import Random

HEADINGS = {
    "en": "t|Season|Sales|MA|Centered MA|Ratio|Index|Deseasonalized|Trend|Forecast",
    "de": "Zeit|Quartal|Umsatz|GD|Glatt|Quote|Faktor|Bereinigt|Gerade|Prognose",
    "ja": "期|季節|売上|移動平均|平滑|比率|指数|調整済|傾向|予測",
    "none": "|||||||||",
}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@dataclass
class Style:
    period: int
    n: int
    first_season: int
    horizon: int
    layout: str
    language: str
    labels: str
    additive: bool
    percent: bool
    baseline: str
    smoothing: str
    averaging: str
    normalize: bool
    rounding: int | None
    lookup: str
    trend_on: str
    line: str
    #: Whether the line is worked out inside the forecast's formula.
    inline: bool
    #: Which of the data, the season table and the forecast stand on sheets of their own.
    sheets: tuple[str, ...]
    forecast_apart: bool
    table_across: bool
    pasted: tuple[str, ...]
    clutter: tuple[str, ...]
    stored: bool

    @property
    def smooths(self):
        return self.baseline in ("centered", "uncentered", "trailing", "chopra")

    @property
    def adjusts(self):
        return self.trend_on == "adjusted"

    @property
    def by_label(self):
        return self.averaging in ("averageif", "sumif")


def draw(random: Random) -> Style:
    pick = random.choice
    period = pick([4, 4, 4, 4, 12, 12, 12, 7, 5, 6, 3])
    layout = pick(["down"] * 5 + ["across"] * 2 + ["grid"] * 2)
    baseline = pick(["centered"] * 7 + ["uncentered", "trailing", "chopra", "trend", "simple", "simple"])
    baseline = pick(["simple", "mean", "cycle"]) if layout == "grid" else baseline
    baseline = "centered" if baseline == "uncentered" and period % 2 else baseline
    ragged = layout != "grid" and random.random() < 0.3
    additive = random.random() < 0.2
    trend_on = {"chopra": "cma", "trend": "data"}.get(baseline, pick(["adjusted"] * 5 + ["data"]))
    trend_on = "none" if layout == "grid" else trend_on
    averaging = pick(["averageif", "averageif", "picks", "picks", "plus", "sumif", "grid", "grid", "median"])
    early = [(), (), (), (), (), (), ("ma", "cma"), ("ma", "cma", "ratio"), ("index",), ("average",)]
    return Style(
        period=period,
        n=period * random.randint(3, 6 if period < 12 else 5) + (random.randrange(period) if ragged else 0),
        first_season=random.randrange(period) if ragged else 0,
        horizon=period * pick([1, 1, 2]) if layout != "grid" else period,
        layout=layout,
        language=pick(list(HEADINGS)),
        labels=pick(["number", "text"]),
        additive=additive,
        percent=not additive and random.random() < 0.12,
        baseline=baseline,
        smoothing=pick(["two steps", "two steps", "two averages", "halves", "doubles"]),
        averaging="range" if layout == "grid" else averaging,
        normalize=baseline == "simple" or random.random() < 0.5,
        rounding=pick([None] * 6 + [2, 3]),
        lookup=pick(["vlookup", "vlookup", "match", "direct", "direct", "sumif", "none"]),
        trend_on=trend_on,
        line=pick(["slope", "slope", "linest", "pasted", "pasted", "typed", "trend", "forecast"]),
        inline=baseline not in ("chopra", "trend") and random.random() < 0.15,
        sheets=tuple(part for part in ("data", "table", "future") if random.random() < 0.2),
        forecast_apart=random.random() < 0.4,
        table_across=random.random() < 0.25,
        pasted=pick([*early, ("ma", "cma", "ratio", "average", "normal", "index", "adjusted")]),
        clutter=tuple(
            part for part in ("errors", "total", "naive", "price", "growth") if random.random() < 0.35
        ),
        stored=random.random() < 0.85,
    )


def _live(style, *steps):
    return not set(steps) & set(style.pasted)


def _long(style):
    return style.layout != "grid"


#: Each mistake, and the workbooks in which it can be made.
MISTAKES = {
    "window length": lambda s: s.smooths and s.baseline != "trailing",
    "late average": lambda s: s.baseline == "centered" and s.period % 2 == 0,
    "window takes in blanks": lambda s: (
        s.baseline == "centered" and s.smoothing[:3] == "two" and _live(s, "cma")
    ),
    "average misses cells": lambda s: _live(s, "average"),
    "regression misses cells": lambda s: _long(s) and s.line not in ("pasted", "typed"),
    "lost $ in trend": lambda s: (
        _long(s) and s.line in ("slope", "pasted", "trend") and not s.inline and s.trend_on == "adjusted"
    ),
    "lost $ in lookup": lambda s: _long(s) and s.lookup == "vlookup" and _live(s, "index"),
    "lost $ in averages": lambda s: (
        s.averaging == "averageif" and s.layout == "down" and not s.table_across and _live(s, "average")
    ),
    "lost $ in normalizing": lambda s: s.normalize and s.baseline != "simple" and _live(s, "normal"),
    "wrong season in average": lambda s: s.averaging in ("picks", "plus", "grid") and _live(s, "average"),
    "wrong season in index": lambda s: _long(s) and s.lookup == "direct",
    "season from text": lambda s: s.period == 12 and s.by_label and _live(s, "average"),
    "regression on wrong column": lambda s: (
        s.adjusts and s.baseline != "simple" and s.line not in ("pasted", "typed")
    ),
    "deseasonalized unused": lambda s: s.adjusts,
    "stale coefficients": lambda s: _long(s) and s.line == "pasted",
    "stale averages": lambda s: _live(s, "normal", "index"),
    "mistyped coefficient": lambda s: _long(s) and s.line in ("pasted", "typed"),
    "mistyped index": lambda s: _long(s) and "index" in s.pasted and s.lookup != "none",
    "frozen t": _long,
    "t starts again": lambda s: _long(s) and s.forecast_apart,
    "circular": lambda s: s.normalize and s.stored and _live(s, "average", "normal"),
    "one observation": lambda s: (
        s.baseline == "simple" and s.averaging == "averageif" and not s.pasted and s.period > 4
    ),
    "stale result": lambda s: s.stored and not s.pasted and s.line not in ("pasted", "typed"),
    "number as text": lambda s: True,
    "typed over": lambda s: not s.pasted,
    "wrong operator": lambda s: s.adjusts and _live(s, "adjusted"),
}
