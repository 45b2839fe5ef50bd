"""What several stages say in the same words."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell


def first_few(items: Collection[Any], most: int = 8, show: Callable[[Any], str] = repr) -> str:
    """A listing that spells out only the items that it shows."""
    return listing([*map(show, islice(items, most)), *[""] * (len(items) - most)], most)


def order_unknown(example: str, what: str = "The dates") -> SheetgenError:
    fix = f"Say which with {spell('dayfirst', True)} or {spell('monthfirst', True)}."
    said = f"{what} could have the day or the month first{f', as in {example}' if example else ''}."
    return SheetgenError(f"{said} {fix}", option="dayfirst", choices=[True])


def order_mixed(one: str, other: str) -> SheetgenError:
    return SheetgenError(f"The dates mix day first and month first: {one} and {other}. Write all one way.")


def filled_note(column: str) -> str:
    return f"Rows with no {column!r} took the one above them."
