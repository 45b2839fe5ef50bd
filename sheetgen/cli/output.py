"""Results go to standard output; notes and progress go to standard error."""

import json
from collections.abc import Iterable

import click


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}", err=True)


def print_json(result: object) -> None:
    click.echo(json.dumps(result, allow_nan=False))
