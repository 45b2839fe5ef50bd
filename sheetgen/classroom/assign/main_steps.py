"""The steps that an instructor would ask for, which are blank unless others are named."""

from collections.abc import Iterator, Mapping

from sheetgen.classroom.assign.figures import KeyFigures
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.spec import Spec

DECOMPOSITION = ("ma", "cma", "base", "ratio", "season_average", "season_index", "index", "adjusted")
_AVERAGES = (
    "centered_averages",
    "trailing_averages",
    "weighted",
    "average_mad",
    "average_mse",
    "average_mape",
)
_COMPARISON = (
    *("test_by_naive", "test_seasonal_naive", "test_by_average"),
    *("contender_mad", "contender_rmse", "contender_mape"),
)
_START = ("start_level", "start_trend", "start_line", "start_ratio", "start_average", "start_index")
_RECURSION = ("one_step", "error", "level", "trend", "season", "sse")
#: These are main steps where another reads them.
_FEEDING = ("season_sum", "intercept", "slope", "base_intercept", "base_slope")
#: Beyond this many seasons the dummies are given, or they would carry most of the marks.
_FEW_SEASONS = 5


def main_steps(figures: KeyFigures, choices: Mapping[str, list[str]]) -> list[str]:
    """`choices` has the blocks that each name stands for."""
    task = figures.task
    steps = [step for name in _names(figures) for step in choices.get(name, ())]
    # Where the indices are worked out beside the data, their table only repeats them.
    if "season_index" in steps and task.precedes("index", "season_index"):
        steps.remove("season_index")
    read = {name for step in steps for name in task.blocks[step].needs()}
    steps += [name for name in _FEEDING if name in read and name in choices]
    links = {"base", "start_index", "forecast"} | ({"season_index"} if "base" in steps else set())
    return [
        step
        for at, step in enumerate(steps)
        if not (step in links and figures.repeated_by(step) in steps)
        and not any(figures.is_twin(step, other) and figures.is_twin(other, step) for other in steps[:at])
    ]


def _names(figures: KeyFigures) -> Iterator[str]:
    task, spec = figures.task, figures.task.spec
    if not spec.conventions.seasonal:
        yield from _AVERAGES
        yield from (name for name in task.blocks if name.endswith("_error"))
        return
    if spec.conventions.compare:
        yield from _COMPARISON
        return
    # Only these choices can leave a part of the decomposition aside.
    aside = METHODS[spec.options.forecast].own_season or not spec.decomposed
    aside |= (spec.options.indices, spec.options.trend_on) != ("moving-average", "adjusted")
    on_the_way = task.upstream.get("forecast", task.blocks) if aside else task.blocks
    yield from (name for name in DECOMPOSITION if name in on_the_way)
    own = [name for name in _of_method(spec) if name in task.blocks]
    yield from own or ["trend"]
    # A line through anything but the student's deseasonalized series would be there to read.
    if own or "adjusted" not in on_the_way:
        yield "future_trend"
    if spec.options.forecast == "winters":
        yield "future_index"
    yield "forecast"


def _of_method(spec: Spec) -> list[str]:
    method = spec.options.forecast
    if method == "regression":
        dummies = [f"dummy_{number}" for number in range(1, spec.seasons) if spec.seasons <= _FEW_SEASONS]
        return ["regression_y", *dummies, "coefficient", "coefficient_error", "fitted"]
    if method in ("ses", "holt", "winters"):
        return [*_START, *(f"{method}_{name}" for name in _RECURSION)]
    return []
