"""The exceptions that users see, and help with wording them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class SheetgenError(Exception):
    """Bad input or usage. The message names the place and the fix."""


class ProofError(SheetgenError):
    """A new workbook's formulas disagree with the reference. This is no mistake of the user's."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest right name, or else lists the choices."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(name.lower(), by_lower, n=1, cutoff=0.55)
    if close:
        return f"Did you mean {by_lower[close[0]]!r}?"
    return f"Choose from {listing(choices, most=20)}."


def listing(items: Sequence[object], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
