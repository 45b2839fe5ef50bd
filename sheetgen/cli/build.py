"""sheetgen build: write and prove a workbook."""

import math
from typing import Any

import click

from sheetgen.cli.batch import build_batch
from sheetgen.cli.help import Command, Word
from sheetgen.cli.method_options import method_options, template_option
from sheetgen.cli.options import PATH, jobs_option, json_option, verify_option
from sheetgen.cli.output import echo, print_json, print_notes, proved
from sheetgen.cli.reading_options import batch_options, reading_options
from sheetgen.core.choices import EXAMPLES
from sheetgen.core.errors import SheetgenError


@click.command(
    "build",
    cls=Command,
    examples=[
        "build --example gap --template mccombs",
        "build sales.csv -o sales.xlsx --horizon 6",
        "build sales.xlsx --value Revenue --template analyst -o plan.xlsx",
        "build panel.csv --by Store -o out/",
    ],
)
@click.argument("data", required=False, type=PATH)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    help="The workbook, or for many series a folder or one workbook. Default: named after DATA.",
)
@click.option("--example", type=Word(EXAMPLES), help="A course's data instead of DATA.")
@template_option("standard")
@method_options
@reading_options
@batch_options
@jobs_option
@verify_option
@click.option(
    "--force", is_flag=True, help="Replace a file that sheetgen did not write, or that was saved since."
)
@json_option
def command(
    data: str | None,
    output: str | None,
    example: str | None,
    no_verify: bool,
    force: bool,
    as_json: bool,
    template: str,
    by: tuple[str, ...] | None,
    each_column: bool,
    jobs: int | None,
    **options: Any,
) -> None:
    """Write a workbook of live formulas for DATA, and check every one against NumPy."""
    from sheetgen import api, reading
    from sheetgen.pipeline.output import checked_target, default_name

    if (data is None) == (example is None):
        raise SheetgenError("Give either a DATA file or --example, such as: sheetgen build --example gap")
    many = by is not None or each_column
    output = output or default_name(data or str(example), many)
    if many:
        if data is None:
            raise SheetgenError("An example is one series. Leave out --by and --each-column, or give DATA.")
        options |= {"by": by, "each_column": each_column, "jobs": jobs, "template": template}
        build_batch(data, output, as_json, verify=not no_verify, force=force, **options)
        return
    checked_target(output, force, inputs=(data, template))
    for_reader = {name: options.pop(name) for name in api.READING_NAMES}
    series = reading.read(reading.example(str(example)) if data is None else data, **for_reader)
    echo(reading.describe(series), err=True)
    result = api.build(series, output, template=template, verify=not no_verify, force=force, **options)
    print_notes(result.notes)
    for warning in result.warnings:
        echo(f"Warning: {warning.message}", err=True)
    if as_json:
        print_json(result.to_dict())
    else:
        # A comparison has named its best method, and these scores are another's.
        if result.backtest and not result._model.spec.conventions.compare:
            echo(_scores(result.backtest), err=True)
        unfit = " The forecast is not fit to use as it stands; see above." if result.warnings else ""
        echo(f"Wrote {output}{proved(result.checked)}{unfit}")


def _scores(backtest: dict[str, dict[str, Any]]) -> str:
    name, form = ("mad", ",.6g") if backtest["forecast"]["mape"] is None else ("mape", ".2%")
    own, line, naive = (format(scores[name], form) for scores in backtest.values())
    is_line = math.isclose(backtest["line"]["rmse"] or 0, backtest["forecast"]["rmse"] or 0)
    rival = "" if is_line else f"{line} for the line and "
    return f"Back-test {name.upper()}: {own}, against {rival}{naive} for seasonal naive."
