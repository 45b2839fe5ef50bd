"""sheetgen explain: one cell in words and numbers."""

import click

from sheetgen.cli.help import Command
from sheetgen.cli.output import echo, print_json


@click.command("explain", cls=Command, examples=['explain sales.xlsx "Workings!F20" --depth 2'])
@click.argument("book", type=click.Path(readable=False))
@click.argument("cell")
@click.option("--depth", type=int, metavar="N", help="Levels of precedents. Default: down to the data.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(book: str, cell: str, depth: int | None, as_json: bool) -> None:
    """Say what a CELL of BOOK, such as 'Workings!D7', means and how its value comes about."""
    from sheetgen.audit.explaining import explain

    explanation = explain(book, cell, depth=depth)
    if as_json:
        print_json(explanation.to_dict())
    else:
        echo(explanation)
