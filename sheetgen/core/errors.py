"""The exceptions that users see, and help with wording them.

Code that must tell one error from another goes by its class or its `option`, never by its message.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from difflib import get_close_matches
from typing import Self

from sheetgen.core.remedies import Remedy


class SheetgenError(Exception):
    """Bad input or usage. The message names the place and the fix.

    >>> try:
    ...     sheetgen.decompose([3, 5, 4, 6], period=2, model="addative")
    ... except sheetgen.SheetgenError as error:
    ...     print(error.option, error.choices)
    model ('auto', 'multiplicative', 'additive', 'log')
    """

    def __init__(
        self,
        *message: object,
        option: str | None = None,
        choices: Iterable[object] = (),
        remedies: Iterable[Remedy] = (),
    ) -> None:
        super().__init__(*message)
        #: The keyword that would settle it.
        self.option = option
        #: The values to choose from for that keyword, where they are known.
        self.choices = tuple(choices)
        #: Each way of settling it that the message spells out.
        self.remedies = tuple(remedies)

    def at(self, place: str) -> Self:
        """The same error, starting with the file or series that it is about."""
        return self.reworded(f"{place}: {self}") if place else self

    def reworded(self, message: str) -> Self:
        """The same error, with the same class and remedies, in other words."""
        error = copy(self)
        error.args = (message,)
        return error


class TooNewError(SheetgenError):
    """A file was written by a later release, so sheetgen has to be upgraded to read it."""


class TimeLimitError(SheetgenError):
    """An engine did not finish a recalculation in the time that it was given."""


class DateOrderError(SheetgenError):
    """Dates such as 05/06/2023 do not show whether the day or the month comes first."""


class ProofError(SheetgenError):
    """A new workbook's formulas disagree with the reference. This is no mistake of the user's."""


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
