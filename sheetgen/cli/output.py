"""Results go to standard output; notes and progress go to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

import click

from sheetgen.core.errors import listing
from sheetgen.core.text import cleaned

#: For a stream that lacks these signs, as a redirected one does on Windows.
_IN_ASCII = dict(zip("└├│─−×÷ŷ", "`||--*/y", strict=True)) | {"…": "...", "²": "^2", "≤": "<=", "≥": ">="}


def echo(text: object, err: bool = False) -> None:
    """Print text that may be a user's: nothing in it reaches the terminal as a command."""
    shown, encoding = cleaned(str(text)), getattr(sys.stderr if err else sys.stdout, "encoding", None)
    lacking = (sign for sign in _IN_ASCII if sign in shown and not sign.encode(encoding or "utf-8", "ignore"))
    click.echo(shown.translate({ord(sign): _IN_ASCII[sign] for sign in lacking}), err=err)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        echo(f"Note: {note}", err=True)


def by_sentence(said: Iterable[tuple[str, str]], everyone: int = 0) -> list[str]:
    """A line for each sentence, after the series that it is said of unless that is `everyone`."""
    names: dict[str, list[str]] = {}
    for name, sentence in said:
        names.setdefault(sentence, []).append(name)
    return [one if len(own) == everyone else f"{listing(own)}: {one}" for one, own in names.items()]


def print_result(result: Any, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        echo(result)


def print_json(result: object) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def proved(checked: int | None) -> str:
    if checked is None:
        return ", not verified."
    return f": {checked:,} of {checked:,} formula cells agree with NumPy."
