"""sheetgen build: write and prove a workbook."""

import math
from pathlib import Path
from typing import Any

import click

from sheetgen.cli.batch import build_batch, proved
from sheetgen.cli.help import Command, Word
from sheetgen.cli.method_options import method_options, template_option
from sheetgen.cli.output import echo, print_json, print_notes
from sheetgen.cli.reading_options import READING, batch_options, reading_options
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
@click.argument("data", required=False, type=click.Path(allow_dash=True, readable=False))
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    metavar="OUT",
    help="The workbook, or for many series a folder or one workbook. Default: named after DATA.",
)
@click.option("--example", type=Word(EXAMPLES), help="A course's data instead of DATA.")
@template_option("standard")
@method_options
@reading_options
@batch_options
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes for many series. Default: all cores for a large batch.",
)
@click.option("--no-verify", is_flag=True, help="Skip recalculating the workbook.")
@click.option(
    "--force", is_flag=True, help="Replace a file that sheetgen did not write, or that was saved since."
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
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
    from sheetgen.pipeline.output import checked_target

    if (data is None) == (example is None):
        raise SheetgenError("Give either a DATA file or --example, such as: sheetgen build --example gap")
    if by is not None or each_column:
        if data is None:
            raise SheetgenError("An example is one series. Leave out --by and --each-column, or give DATA.")
        options |= {"by": by, "each_column": each_column, "jobs": jobs, "template": template}
        build_batch(data, output, as_json, verify=not no_verify, force=force, **options)
        return
    output = output or _default_output(data or str(example))
    checked_target(output, force, inputs=(data, template))
    series = reading.read(
        data or reading.example(str(example)), **{name: options.pop(name) for name in READING}
    )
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


def _default_output(data: str) -> str:
    path = Path("workbook" if data == "-" else data)
    return path.stem + ("-decomposed.xlsx" if path.suffix.lower() == ".xlsx" else ".xlsx")
