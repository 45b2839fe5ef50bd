"""sheetgen build: write and prove a workbook."""

from pathlib import Path
from typing import Any

import click

from sheetgen.cli.method_options import Word, method_options, template_option
from sheetgen.cli.output import print_json, print_notes
from sheetgen.cli.reading_options import READING, reading_options
from sheetgen.errors import SheetgenError


@click.command("build")
@click.argument("data", required=False, type=click.Path(allow_dash=True, readable=False))
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    metavar="OUT",
    help="The workbook. Default: named after DATA.",
)
@click.option(
    "--example", type=Word(("gap", "tasty-cola", "takings")), help="A course's data instead of DATA."
)
@template_option("standard")
@method_options
@reading_options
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
    **options: Any,
) -> None:
    """Write a workbook of live formulas for DATA, and check every one against NumPy."""
    from sheetgen import building, reading

    if (data is None) == (example is None):
        raise SheetgenError("Give either a DATA file or --example, such as: sheetgen build --example gap")
    output = output or _default_output(data or str(example))
    building.checked_target(output, force, inputs=(data, template))
    series = reading.read(
        data or reading.example(str(example)), **{name: options.pop(name) for name in READING}
    )
    click.echo(reading.describe(series), err=True)
    result = building.build(series, output, template=template, verify=not no_verify, force=force, **options)
    print_notes(result.notes)
    if as_json:
        print_json(result.to_dict())
    elif result.checked is None:
        click.echo(f"Wrote {output}, not verified.")
    else:
        click.echo(
            f"Wrote {output}: {result.checked:,} of {result.checked:,} formula cells agree with NumPy."
        )


def _default_output(data: str) -> str:
    path = Path("workbook" if data == "-" else data)
    return path.stem + ("-decomposed.xlsx" if path.suffix.lower() == ".xlsx" else ".xlsx")
