"""Takes a key, and gives the steps that an instructor would ask for. They are blank unless others are named.

A workbook has many more blocks than a textbook has steps: checks, intervals, charts and copies.
"""

from collections.abc import Container, Iterator, Mapping

from sheetgen.classroom.assign.figures import KeyFigures
from sheetgen.classroom.task import Task
from sheetgen.core.block_names import parse_name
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
#: Each of these is a main step only if another main step reads it.
_FEEDING = ("season_sum", "intercept", "slope", "base_intercept", "base_slope")
#: Beyond this many seasons the dummies are given, or they would carry most of the marks.
_FEW_SEASONS = 5


def main_steps(figures: KeyFigures, choices: Mapping[str, list[str]]) -> list[str]:
    """`choices` has the blocks that each name stands for."""
    task = figures.task
    steps = [step for name in _names(task) for step in choices.get(name, ())]
    # Where the indices are worked out beside the data, their table only repeats them.
    if "season_index" in steps and task.precedes("index", "season_index"):
        steps.remove("season_index")
    read = {name for step in steps for name in task.blocks[step].needs()}
    steps += [name for name in _FEEDING if name in read and name in choices]
    return [
        step
        for position, step in enumerate(steps)
        if not _is_only_a_link(figures, step, steps) and not _has_an_equal(figures, step, steps[:position])
    ]


def _is_only_a_link(figures: KeyFigures, step: str, steps: list[str]) -> bool:
    """Under some options, a step only repeats another: `base` is just `cma`, or `forecast` just the trend."""
    may_be_links = {"base", "start_index", "forecast"}
    if "base" in steps:
        may_be_links.add("season_index")
    return step in may_be_links and figures.repeated_by(step) in steps


def _has_an_equal(figures: KeyFigures, step: str, others: list[str]) -> bool:
    return any(figures.is_twin(step, other) and figures.is_twin(other, step) for other in others)


def _names(task: Task) -> list[str]:
    """The names that may be main steps. A template need not have them all."""
    if not task.spec.conventions.seasonal:
        return [*_AVERAGES, *filter(_is_error_of_an_average, task.blocks)]
    if task.spec.conventions.compare:
        return list(_COMPARISON)
    return list(_of_decomposition_and_forecast(task))


def _is_error_of_an_average(name: str) -> bool:
    """For example, `trailing3_error`."""
    parts = parse_name(name)
    return bool(parts.method) and parts.quantity == "error" and not parts.is_copy


def _of_decomposition_and_forecast(task: Task) -> Iterator[str]:
    on_the_way = _on_the_way_to_the_forecast(task)
    yield from (name for name in DECOMPOSITION if name in on_the_way)
    of_method = [name for name in _of_method(task.spec) if name in task.blocks]
    yield from of_method or ["trend"]
    # A line through anything but the student's deseasonalized series would be there to read.
    if of_method or "adjusted" not in on_the_way:
        yield "future_trend"
    if task.spec.options.forecast == "winters":
        yield "future_index"
    yield "forecast"


def _on_the_way_to_the_forecast(task: Task) -> Container[str]:
    """The classical method takes the whole decomposition. Any other may leave a part of it aside."""
    spec = task.spec
    is_classical = (
        spec.decomposed
        and not METHODS[spec.options.forecast].own_season
        and spec.options.indices == "moving-average"
        and spec.options.trend_on == "adjusted"
    )
    if is_classical or "forecast" not in task.upstream:
        return task.blocks
    return task.upstream["forecast"]


def _of_method(spec: Spec) -> list[str]:
    method = spec.options.forecast
    if method == "regression":
        dummies = [f"dummy_{number}" for number in range(1, spec.seasons)]
        if spec.seasons > _FEW_SEASONS:
            dummies = []
        return ["regression_y", *dummies, "coefficient", "coefficient_error", "fitted"]
    if method in ("ses", "holt", "winters"):
        return [*_START, *(f"{method}_{name}" for name in _RECURSION)]
    return []
