"""The exceptions that users see, and help with wording them."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from difflib import get_close_matches

#: Set by the command line, and handed on to its worker processes.
SPELL_FLAGS = ContextVar("spell_flags", default=False)


class SheetgenError(Exception):
    """Bad input or usage. The message names the place and the fix.

    >>> try:
    ...     sheetgen.decompose([3, 5, 4, 6], period=2, model="addative")
    ... except sheetgen.SheetgenError as error:
    ...     print(error.option, error.choices)
    model ('auto', 'multiplicative', 'additive', 'log')
    """

    def __init__(self, *message: object, option: str | None = None, choices: Iterable[object] = ()) -> None:
        super().__init__(*message)
        #: The keyword that would settle it, and the values to choose from where they are known.
        self.option, self.choices = option, tuple(choices)

    def at(self, place: str) -> "SheetgenError":
        """The same error, starting with the file or series that it is about."""
        return type(self)(f"{place}: {self}", option=self.option, choices=self.choices) if place else self


class ProofError(SheetgenError):
    """A new workbook's formulas disagree with the reference. This is no mistake of the user's."""


def spell(option: str, value: object = None) -> str:
    """An option as the user would type it: `--gaps zero` in the command, `gaps='zero'` in Python."""
    if SPELL_FLAGS.get():
        return flag(option, value)
    return f"{option}={'' if value is None else repr(value)}"


def flag(option: str, value: object = None) -> str:
    """An option as the command takes it. Notes and workbooks spell it so, whoever asked for them."""
    name = option.replace("_", "-")
    if isinstance(value, bool | None):
        return "-o" if option == "output" else f"--no-{name}" if value is False else f"--{name}"
    if isinstance(value, tuple | list):
        value = ",".join(map(str, value))
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return f"{flag(option)} " + (f'"{text}"' if " " in text else text)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest right name, or else lists the choices."""
    choices = list(known)
    return did_you_mean(name, choices) or f"Choose from {listing(choices, most=20)}."


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Empty if no name is near."""
    by_lower = {choice.lower(): choice for choice in known}
    close = get_close_matches(name.lower(), by_lower, n=1, cutoff=0.55)
    return f"Did you mean {by_lower[close[0]]!r}?" if close else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listing(items: Sequence[object], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
