"""sheetgen review: check a workbook that someone made by hand."""

from typing import Any

import click

from sheetgen.cli.help import Command
from sheetgen.cli.output import print_json

_FILE = click.Path(readable=False)


@click.command(
    "review",
    cls=Command,
    examples=["review theirs.xlsx", "review theirs.xlsx --report findings.xlsx --rebuild ours.xlsx"],
)
@click.argument("book", type=_FILE)
@click.option("--sheet", metavar="NAME", help="Review only what is on this sheet.")
@click.option("--data", metavar="RANGE", help="The cells of the series, such as B2:B37. Default: found.")
@click.option("--period", type=int, metavar="N", help="The seasons in a cycle. Default: found.")
@click.option(
    "--report", type=_FILE, metavar="OUT.xlsx", help="Also write the findings, linked to the cells."
)
@click.option(
    "--rebuild",
    type=_FILE,
    metavar="OUT.xlsx",
    help="Also build a verified workbook from the same data, with both forecasts side by side.",
)
@click.option("--force", is_flag=True, help="Let --report and --rebuild replace any file.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(book: str, as_json: bool, **options: Any) -> None:
    """Find the seasonal method in a hand-made BOOK, and check each step.

    BOOK is never changed. The exit status is 1 if a fault is found, and 2 if no method is.
    """
    from sheetgen.review.reviewing import review

    outcome = review(book, **options)
    if as_json:
        print_json(outcome.to_dict())
    else:
        click.echo(str(outcome))
    for path in filter(None, (options["report"], options["rebuild"])):
        click.echo(f"Wrote {path}.", err=True)
    if not outcome.ok:
        raise SystemExit(1)
