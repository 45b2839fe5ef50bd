"""The main job: `decompose`, and `build`, which also writes and proves the workbook.

Both take data and keywords and give a `Result`. They sort the keywords between the reader and the method,
and leave the work to reading/ and pipeline/. Batches and the classroom use the same parts.
`blank` writes a workbook that waits for its data.
"""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Unpack

from sheetgen import reading
from sheetgen.core.blank_choices import USUAL_ROWS
from sheetgen.core.declaration import Form
from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.keywords import BuildKeywords, Keywords, ReadingKeywords
from sheetgen.core.option_checks import true_or_false
from sheetgen.core.options import METHOD_OPTIONS
from sheetgen.core.reading_options import READING_OPTIONS
from sheetgen.core.series import Series
from sheetgen.pipeline import prepare
from sheetgen.pipeline.blank import blank_plan
from sheetgen.pipeline.output import Target, checked_target, deliver
from sheetgen.pipeline.proof import prove
from sheetgen.pipeline.result import Result
from sheetgen.workbook import writer
from sheetgen.workbook.page import Plan
from sheetgen.xlsx.engines import recalculate

#: The reading options of a single series.
READING_NAMES = tuple(ReadingKeywords.__annotations__)


def decompose(
    data: Any, *, template: str | PathLike[str] = "standard", **options: Unpack[Keywords]
) -> Result:
    """Decompose and forecast with NumPy alone; no file is written.

    `data` is a path, a `Series`, a pandas Series or DataFrame, or a sequence with `period=`.
    The keywords are the command's options, such as `model="additive"` or `value="Sales"`.

    >>> result = sheetgen.decompose([8, 12, 8, 12, 8, 12], period=2)
    >>> result.indices.tolist(), result.forecast["forecast"].round(6).tolist()
    ([0.8, 1.2], [8.0, 12.0])
    """
    return Result(_prepare(data, template, options))


def build(
    data: Any,
    output: Target,
    *,
    template: str | PathLike[str] = "standard",
    verify: bool = True,
    force: bool = False,
    **options: Unpack[BuildKeywords],
) -> Result:
    """Write the workbook to a path or a binary file, once its formulas agree with NumPy.

    An existing file is replaced only if sheetgen wrote it and nobody has saved it since, or with
    `force`. `data` and the other keywords are as for `decompose`.

    >>> sheetgen.build([8, 12, 9, 14, 11, 15], "sales.xlsx", period=2, template="mccombs")
    <Result ...written to sales.xlsx; all ... formulas agree with NumPy>
    """
    verify = should_verify(verify, options)
    path = checked_target(output, force, inputs=(data, template))
    prepared = _prepare(data, template, options)
    content, checked = render(prepare.plan(prepared), verify)
    deliver(content, output, path)
    return Result(prepared, path, checked)


def blank(
    output: Target,
    *,
    template: str = "planner",
    frequency: str = "monthly",
    rows: int = USUAL_ROWS,
    force: bool = False,
) -> int:
    """Write a workbook with no data, which forecasts whatever is pasted into its `rows`.

    `template` is "planner" or "standard", and `frequency` is "monthly" or "quarterly". `output` and `force`
    are as for `build`. It returns the number of formulas, all of which agree with NumPy.

    >>> sheetgen.blank("plan.xlsx", frequency="quarterly", rows=40) > 1000
    True
    """
    plan = blank_plan(template, frequency, rows)
    path = checked_target(output, force)
    content, checked = render(plan, verify=True)
    deliver(content, output, path)
    return checked or 0


def should_verify(verify: bool, options: BuildKeywords) -> bool:
    """Whether to prove the workbook. It removes `no_verify`, the command's spelling, from the options."""
    declined = options.pop("no_verify", False)
    return true_or_false("verify", verify) and not declined


def split_options(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords for the reader, and those for the method, which are checked here."""
    given = _without_negatives(options)
    for name in given:
        _check_name(name)
    for_reader = {name: given[name] for name in given if name in READING_OPTIONS}
    for_method = prepare.checked_options({name: given[name] for name in given if name in METHOD_OPTIONS})
    if "events" in for_method:
        from sheetgen.reading.events import read_events

        # Read once, so that every series of a batch gets the same dates.
        date_order = {name: for_reader.get(name) for name in ("dayfirst", "monthfirst")}
        for_method["events"] = read_events(for_method.pop("events"), **date_order)
    return for_reader, for_method


def _without_negatives(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with the command's spelling, such as `no_trend=True`, turned into `trend=False`."""
    given = dict(options)
    for name, option in (METHOD_OPTIONS | READING_OPTIONS).items():
        if option.takes.form is Form.ON_OR_OFF and given.pop(f"no_{name}", False):
            given[name] = False
    return given


def _check_name(name: str) -> None:
    if name in READING_OPTIONS and READING_OPTIONS[name].makes_many:
        raise SheetgenError(f"{name}= makes several series. Use sheetgen.build_many for them.")
    if name not in READING_OPTIONS and name not in METHOD_OPTIONS:
        raise SheetgenError(f"There is no option {name!r}. {suggestion(name, Keywords.__annotations__)}")


def _prepare(data: Any, template: str | PathLike[str], options: Mapping[str, Any]) -> prepare.Model:
    for_reader, for_method = split_options(options)
    if isinstance(data, Series) and "events" in for_method:
        # The series is read already, so the order of day and month was meant for the events.
        for_reader |= {"dayfirst": None, "monthfirst": None}
    loaded = prepare.load_template(template)
    return prepare.prepare(reading.read(data, **for_reader), loaded, for_method)


def render(plan: Plan, verify: bool, recipe: str = "") -> tuple[bytes, int | None]:
    """The file's bytes, and how many formulas were proved."""
    content = writer.write(plan, recipe)
    if not verify:
        return content, None
    proof = prove(plan, recalculate(content, "formualizer"))
    if proof.faults:
        raise proof.error()
    return content, proof.checked
