"""sheetgen inspect: say how a file is read."""

from typing import Any

import click

from sheetgen.cli.reading_options import reading_options


@click.command("inspect")
@click.argument("data")
@reading_options
def command(data: str, **options: Any) -> None:
    """Say how DATA is read. Writes nothing."""
    from sheetgen.reading import describe, read

    click.echo(describe(read(data, **options)))
