"""Printing for every command. Results go to standard output, and notes to standard error.

Text may come from a user's file, so it is cleaned before it reaches the terminal.
"""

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
    shown = cleaned(str(text))
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for sign, in_ascii in _IN_ASCII.items():
        if sign in shown and not sign.encode(encoding, "ignore"):
            shown = shown.replace(sign, in_ascii)
    click.echo(shown, err=err)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        echo(f"Note: {note}", err=True)


def by_sentence(said: Iterable[tuple[str, str]], everyone: int = 0) -> list[str]:
    """From pairs of a series' name and a sentence, a line for each sentence: "North and South: ...".

    `everyone` is the number of series. A sentence that is said of them all goes without names.
    """
    names: dict[str, list[str]] = {}
    for name, sentence in said:
        names.setdefault(sentence, []).append(name)
    return [
        sentence if len(said_of) == everyone else f"{listing(said_of)}: {sentence}"
        for sentence, said_of in names.items()
    ]


def print_result(result: Any, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        echo(result)


def print_json(result: object) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def proved(checked: int | None) -> str:
    """The end of the sentence "Wrote sales.xlsx"."""
    if checked is None:
        return ", not verified."
    return f": {checked:,} of {checked:,} formula cells agree with NumPy."
