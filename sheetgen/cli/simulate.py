"""sheetgen simulate: compose a series from known components, and take it apart.

It passes the components to `simulate`, and says what was written.
"""

from typing import Any

import click

from sheetgen.cli.help import Command, Word
from sheetgen.cli.options import PATH, json_option, verify_option
from sheetgen.cli.output import echo, print_json, print_notes, proved
from sheetgen.core.timeline import PERIODS


@click.command(
    "simulate",
    cls=Command,
    examples=[
        "simulate -o sim.xlsx",
        "simulate -o sim.csv --base-level 500 --growth 50 --factors 0.4,1.6,1.2,0.8",
    ],
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    default="simulation.xlsx",
    metavar="OUT",
    help="The lesson (.xlsx), or only its data (.csv). Default: simulation.xlsx.",
)
@click.option("--model", type=Word(("multiplicative", "additive")), help="Default: multiplicative.")
@click.option("--base-level", type=float, metavar="X", help="Where the trend starts. Default: 100.")
@click.option(
    "--growth", metavar="X|X%", help="Each period: an amount (50), or compound (3%). Default: up to 3%."
)
@click.option("--factors", metavar="X,X,...", help="A seasonal factor for each season, season 1 first.")
@click.option("--cycle", metavar="X,X,...", help="Cycle factors of the first periods. The rest are neutral.")
@click.option("--noise", metavar="X|X%", help="The irregular's standard deviation. Default: 2%.")
@click.option("--seed", type=int, metavar="N", help="Fixes the random draws. Default: 0.")
@click.option("--length", type=int, metavar="N", help="Periods of data. Default: 32, or four cycles if more.")
@click.option(
    "--period", type=int, metavar="N", help="Seasons in a cycle. Default: 4, or one for each factor."
)
@click.option("--frequency", type=Word(PERIODS), help="How often the values come.")
@click.option("--start", metavar="PERIOD", help="The first period, such as 2020-01 or 2020Q1.")
@verify_option
@click.option("--force", is_flag=True, help="Replace a file that sheetgen did not write, or a CSV file.")
@json_option
def command(output: str, no_verify: bool, as_json: bool, **options: Any) -> None:
    """Write a lesson: a series composed live from known components, then decomposed."""
    from sheetgen.classroom.simulation import simulate

    given = {name: value for name, value in options.items() if value is not None}
    result = simulate(output, verify=not no_verify, **given)
    print_notes(result.notes)
    if as_json:
        print_json(result.to_dict())
    elif result.checked is None:
        echo(f"Wrote {output}: {result.n:,} periods, period {result.period}.")
    else:
        echo(f"Wrote {output}{proved(result.checked)}")
