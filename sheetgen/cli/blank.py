"""sheetgen blank: write a workbook with no data, to paste figures into.

It passes its options to `blank`, and says what was written and what to do next.
"""

import click

from sheetgen.cli.help import Command
from sheetgen.cli.options import PATH
from sheetgen.cli.output import echo, proved
from sheetgen.core.blank_choices import FREQUENCIES, TEMPLATES, USUAL_ROWS, file_name


@click.command(
    "blank",
    cls=Command,
    examples=["blank -o plan.xlsx", "blank --template standard --frequency quarterly --rows 80 -o book.xlsx"],
)
@click.option("-o", "--output", type=PATH, metavar="OUT", help="The workbook. Default: named for its kind.")
@click.option(
    "--template",
    default=TEMPLATES[0],
    metavar="|".join(TEMPLATES),
    help="A forecast for work, or the classical method. Default: planner.",
)
@click.option(
    "--frequency",
    default=FREQUENCIES[0],
    metavar="|".join(FREQUENCIES),
    help="How often the figures come. Default: monthly.",
)
@click.option(
    "--rows", type=int, default=USUAL_ROWS, metavar="N", help=f"Room for figures. Default: {USUAL_ROWS}."
)
@click.option(
    "--force", is_flag=True, help="Replace a file that sheetgen did not write, or that was saved since."
)
def command(output: str | None, template: str, frequency: str, rows: int, force: bool) -> None:
    """Write a workbook with no data, which forecasts whatever is pasted into it."""
    from sheetgen import api

    output = output or file_name(template, frequency).lower()
    checked = api.blank(output, template=template, frequency=frequency, rows=rows, force=force)
    echo(f"Wrote {output}{proved(checked)} Paste dates and figures on its Data sheet.")
