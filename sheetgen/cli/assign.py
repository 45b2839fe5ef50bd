"""sheetgen assign: a different exercise, and its key, for each student.

It takes a roster or a count, passes it to `assign`, and says which of the files to hand out.
"""

from typing import Any

import click

from sheetgen.cli.declared_options import method_options, reading_options
from sheetgen.cli.help import Command, Word
from sheetgen.cli.options import PATH, jobs_option, json_option, template_option, verify_option
from sheetgen.cli.output import echo, print_json, print_notes
from sheetgen.cli.progress import progress
from sheetgen.core.choices import EXAMPLES
from sheetgen.core.errors import counted


@click.command(
    "assign",
    cls=Command,
    examples=[
        "assign --roster roster.csv --template mccombs --seed 7 -o hw",
        "assign sales.csv --count 30 --blank cma,ratio --worked-rows 1 -o hw",
    ],
)
@click.argument("data", required=False, type=PATH)
@click.option(
    "-o", "--output", type=PATH, default="assignment", metavar="FOLDER", help="Default: assignment."
)
@click.option("--roster", type=PATH, metavar="FILE", help="A course system's export, or any table of ids.")
@click.option("--count", type=int, metavar="N", help="Instead of a roster: students s001, s002 and so on.")
@click.option("--seed", type=int, default=0, metavar="N", help="With an id, fixes the data. Default: 0.")
@click.option("--blank", metavar="STEP,...", help="The steps to fill in. Default: the method's main ones.")
@click.option("--worked-rows", type=int, default=0, metavar="N", help="Leave each step's first N rows done.")
@click.option("--practice", is_flag=True, help="Add cells that say right or wrong. They reveal the answers.")
@click.option(
    "--length", type=int, metavar="N", help="Periods of simulated data. Default: 32, or four cycles."
)
@click.option("--example", type=Word(EXAMPLES), help="Vary a course's data instead of DATA.")
@template_option
@method_options
@reading_options
@verify_option
@click.option("--force", is_flag=True, help="Replace an earlier assignment in the folder.")
@jobs_option
@json_option
def command(data: str | None, output: str, no_verify: bool, as_json: bool, **options: Any) -> None:
    """Write an exercise and a key for each student, on simulated data or a variation of DATA."""
    from sheetgen.classroom.assign.assigning import assign

    with progress("Assigning") as update:
        result = assign(data, output, verify=not no_verify, progress=update, **options)
    print_notes(result.notes)
    if as_json:
        print_json(result.to_dict())
        return
    echo(f"Wrote {counted(len(result.students), 'exercise')} to {result.path / 'students'}.")
    echo(f"Steps to fill in: {', '.join(result.steps)}.")
    echo(f"Hand out those files only: the rest of {result.path} holds the keys, and grade needs it.")
