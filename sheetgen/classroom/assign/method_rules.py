"""Takes a task, and gives the sentences on its method that go into the student's instructions.

Courses differ on small points, such as where a moving average is centered. Each sentence states a choice that
a student could not guess, and would lose marks by.
"""

from collections.abc import Iterator

from sheetgen.classroom.assign.main_steps import DECOMPOSITION
from sheetgen.classroom.task import Task
from sheetgen.core.block_names import parse_name
from sheetgen.core.comparison import averaged
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.spec import Spec
from sheetgen.core.winters import starting_rows

#: What the figures are compared with, where that is not the moving average.
BASES = {"trend": "the line", "simple-average": "the mean of all the data"}
#: What the trend line goes through, where that is not the deseasonalized series.
_LINE_THROUGH = {"cma": "moving average", "data": "data as they are"}
#: The kinds of average whose names say too little.
_AVERAGES = {"medial": "mean without the highest and the lowest"}
_MEASURES_OF_ERROR = {"sse", "mad", "mse", "mape"}


def sentences(task: Task) -> Iterator[str]:
    yield from _on_model(task.spec)
    yield from _on_forecast(task.spec)
    yield from _on_errors(task)
    if _involves_decomposition(task):
        yield from _on_decomposition(task)


def _on_model(spec: Spec) -> Iterator[str]:
    options = spec.options
    if not spec.conventions.seasonal:
        yield "A centered average has this period in its middle; a trailing one ends the period before."
        if options.weights:
            yield "The first weight goes with the latest figure."
    elif spec.seasons == 1:
        yield "The series has no season."
    else:
        model = "additive in logarithms" if options.model == "log" else options.model
        yield f"The model is {model}, with {spec.seasons} seasons in a cycle."


def _on_forecast(spec: Spec) -> Iterator[str]:
    options = spec.options
    if spec.conventions.compare:
        yield f"The last {options.holdout} periods are held out, and every forecast is made before them."
        yield f"The moving average takes the {averaged(spec)} periods before those."
    elif options.forecast == "winters":
        yield f"The starting values come from the first {starting_rows(spec)} periods."
        yield "The index is updated with the new level, and the indices are not normalized again."
    elif options.forecast == "regression":
        yield "The last season has no dummy, and there is " + ("a trend." if options.trend else "no trend.")
        if spec.multiplicative:
            yield "The regression is on the natural logarithms of the data."


def _on_errors(task: Task) -> Iterator[str]:
    measures = {_measure_in(step) for step in task.answers}
    if measures & _MEASURES_OF_ERROR:
        yield "An error is the figure minus its forecast, and only periods with a forecast count."
    if "mape" in measures:
        yield "Give the MAPE as a share, such as 0.05; the cell's format shows the percent."


def _measure_in(step: str) -> str:
    """The last word of a step's quantity: "sse" for `holt_sse`, and "mape" for `average_mape`.

    A name of one word, such as the decomposition's own `mape`, has none.
    """
    last_word = parse_name(step).quantity.split("_")[-1]
    return "" if last_word == step else last_word


def _involves_decomposition(task: Task) -> bool:
    spec = task.spec
    forecast_does_without = METHODS[spec.options.forecast].own_season or spec.conventions.compare
    is_asked_for = not task.answers.keys().isdisjoint(DECOMPOSITION)
    return spec.decomposed and (is_asked_for or not forecast_does_without)


def _on_decomposition(task: Task) -> Iterator[str]:
    spec = task.spec
    options = spec.options
    if base := BASES.get(options.indices):
        yield f"Each figure is compared with {base}."
    if through := _LINE_THROUGH.get(options.trend_on):
        yield f"The line goes through the {through}."
    yield from _on_moving_average(task)
    average = _AVERAGES.get(options.average, options.average)
    normalized = "normalized" if options.normalize else "not normalized"
    yield f"Each season takes the {average}, and the indices are {normalized}."
    if spec.index_scale == 100:
        yield "Ratios and indices are in percent, so that 100 is neutral."
    if options.round_indices is not None:
        yield f"Round the indices to {options.round_indices} decimals with ROUND."


def _on_moving_average(task: Task) -> Iterator[str]:
    spec = task.spec
    half = spec.seasons // 2
    is_even = spec.seasons % 2 == 0
    if is_even and spec.options.moving_average == "equal":
        yield f"The moving average runs from {half} periods before to {half - 1} after, equally weighted."
    else:
        yield "The moving average is centered."
    if is_even and "ma" in task.blocks:
        before = half - 1 if spec.conventions.centering == "above" else half
        yield f"The plain average starts {before} above its own row."
