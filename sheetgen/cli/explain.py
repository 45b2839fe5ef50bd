"""sheetgen explain: one cell in words and numbers.

It takes a workbook and a cell, and prints what `explain` gives.
"""

import click

from sheetgen.cli.help import Command
from sheetgen.cli.options import PATH, json_option
from sheetgen.cli.output import print_result


@click.command("explain", cls=Command, examples=['explain sales.xlsx "Workings!F20" --depth 2'])
@click.argument("book", type=PATH)
@click.argument("cell")
@click.option("--depth", type=int, metavar="N", help="Levels of precedents. Default: down to the data.")
@json_option
def command(book: str, cell: str, depth: int | None, as_json: bool) -> None:
    """Say what a CELL of BOOK, such as 'Workings!D7', means and how its value comes about."""
    from sheetgen.audit.explaining import explain

    print_result(explain(book, cell, depth=depth), as_json)
