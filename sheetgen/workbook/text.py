"""Placeholders in a template's text, and sheet names that do not clash."""

import re
from collections.abc import Iterable, Mapping

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PLACEHOLDERS = (
    "name",
    "period",
    "season",
    "cycle",
    "model",
    "forecast",
    "percent",
    "remove",
    "restore",
    "second",
    "number",
)


def fill(text: str, words: Mapping[str, str]) -> str:
    return PLACEHOLDER.sub(lambda match: words.get(match[1], match[0]), text)


def unused_name(name: str, taken: Iterable[str]) -> str:
    """A sheet name that differs from these, whatever the letter case."""
    folded = {other.casefold() for other in taken}
    numbered = (f"{name[:26]} ({number})" for number in range(2, len(folded) + 3))
    return next(option for option in (name, *numbered) if option.casefold() not in folded)
