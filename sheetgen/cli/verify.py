"""sheetgen verify: audit a workbook.

It takes a workbook that sheetgen built, prints what `verify` finds, and exits with 1 on a fault.
"""

from typing import Any

import click

from sheetgen.cli.help import Command, Word
from sheetgen.cli.options import PATH, json_option
from sheetgen.cli.output import echo, print_notes, print_result


@click.command(
    "verify",
    cls=Command,
    examples=["verify sales.xlsx", "verify sales.xlsx --engine libreoffice --report audit.xlsx"],
)
@click.argument("book", type=PATH)
@click.option(
    "--engine",
    type=Word(("formualizer", "pycel", "libreoffice")),
    default="formualizer",
    help="What recalculates the workbook. Default: formualizer, which is built in.",
)
@click.option(
    "--report",
    type=PATH,
    metavar="OUT.xlsx",
    help="Also write the findings and a cell-by-cell comparison, linked to the cells.",
)
@click.option("--force", is_flag=True, help="Let --report replace any file, not only an old report.")
@json_option
def command(book: str, report: str | None, as_json: bool, **options: Any) -> None:
    """Check every formula and result in BOOK, also after it has been edited.

    BOOK is never changed. The exit status is 1 if a fault is found.
    """
    from sheetgen.audit.verifying import verify

    outcome = verify(book, report=report, **options)
    print_notes(outcome.notes)
    print_result(outcome, as_json)
    if report:
        echo(f"Wrote {report}.", err=True)
    if not outcome.ok:
        raise SystemExit(1)
