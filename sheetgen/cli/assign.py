"""sheetgen assign: a different exercise, and its key, for each student."""

from typing import Any

import click

from sheetgen.cli.help import Command, Word
from sheetgen.cli.method_options import method_options, template_option
from sheetgen.cli.output import echo, print_json, print_notes
from sheetgen.cli.progress import progress
from sheetgen.cli.reading_options import reading_options
from sheetgen.core.choices import EXAMPLES

_PATH = click.Path(readable=False)


@click.command(
    "assign",
    cls=Command,
    examples=[
        "assign --roster roster.csv --template mccombs --seed 7 -o hw",
        "assign sales.csv --count 30 --blank cma,ratio --worked-rows 1 -o hw",
    ],
)
@click.argument("data", required=False, type=click.Path(allow_dash=True, readable=False))
@click.option(
    "-o", "--output", type=_PATH, default="assignment", metavar="FOLDER", help="Default: assignment."
)
@click.option("--roster", type=_PATH, metavar="FILE", help="A course system's export, or any table of ids.")
@click.option("--count", type=int, metavar="N", help="Instead of a roster: students s001, s002 and so on.")
@click.option("--seed", type=int, default=0, metavar="N", help="With an id, fixes the data. Default: 0.")
@click.option("--blank", metavar="STEP,...", help="The steps to fill in. Default: the method's main ones.")
@click.option("--worked-rows", type=int, default=0, metavar="N", help="Leave each step's first N rows done.")
@click.option("--practice", is_flag=True, help="Add cells that say right or wrong. They reveal the answers.")
@click.option(
    "--length", type=int, metavar="N", help="Periods of simulated data. Default: 32, or four cycles."
)
@click.option("--example", type=Word(EXAMPLES), help="Vary a course's data instead of DATA.")
@template_option("standard")
@method_options
@reading_options
@click.option("--no-verify", is_flag=True, help="Skip recalculating the workbooks.")
@click.option("--force", is_flag=True, help="Replace an earlier assignment in the folder.")
@click.option("--jobs", type=int, metavar="N", help="Processes to use. Default: one for each core.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(data: str | None, output: str, no_verify: bool, as_json: bool, **options: Any) -> None:
    """Write an exercise and a key for each student, on simulated data or a variation of DATA."""
    from sheetgen.classroom.assign.assigning import assign
    from sheetgen.core.errors import counted

    with progress("Assigning") as update:
        result = assign(data, output, verify=not no_verify, progress=update, **options)
    print_notes(result.notes)
    if as_json:
        print_json(result.to_dict())
        return
    echo(f"Wrote {counted(len(result.students), 'exercise')} to {result.path / 'students'}.")
    echo(f"Steps to fill in: {', '.join(result.steps)}.")
    echo(f"Hand out those files only: the rest of {result.path} holds the keys, and grade needs it.")
