"""sheetgen grade: from the students' workbooks to a gradebook.

It takes an assignment's folder and the submissions, passes them to `grade`, and prints the summary.
"""

from typing import Any

import click

from sheetgen.cli.help import Command
from sheetgen.cli.options import PATH, jobs_option, json_option
from sheetgen.cli.output import echo, print_json
from sheetgen.cli.progress import progress


@click.command(
    "grade",
    cls=Command,
    examples=["grade hw submissions -o marks", 'grade hw submissions.zip --column "HW 1" --points 20'],
)
@click.argument("assignment", type=PATH)
@click.argument("submissions", type=PATH)
@click.option("-o", "--output", type=PATH, default="marks", metavar="FOLDER", help="Default: marks.")
@click.option("--column", metavar="NAME", help="The assignment's name in the course system, for upload.csv.")
@click.option("--points", type=float, metavar="N", help="Full marks there. Default: the roster's, or 100.")
@click.option(
    "--timeout", type=float, default=20, metavar="SECONDS", help="The most time for one file. Default: 20."
)
@click.option("--force", is_flag=True, help="Replace earlier marks in the folder.")
@jobs_option
@json_option
def command(as_json: bool, **options: Any) -> None:
    """Mark the workbooks in SUBMISSIONS, a folder or a .zip, against the folder that assign wrote."""
    from sheetgen.classroom.grade.grading import grade

    with progress("Grading") as update:
        result = grade(progress=update, **options)
    if as_json:
        print_json(result.to_dict())
    else:
        echo(result.summary)
        upload = "upload.csv, " if result.upload else ""
        echo(f"Wrote {upload}gradebook.csv, summary.txt and each student's feedback to {result.path}.")
    if not result.ok:
        raise SystemExit(1)
