"""The names that a template may use, and the check of a user's template against them.

A name that does not exist under the chosen options is left out of a workbook, so a misspelled one would
vanish unnoticed. vocabulary.tsv lists the names that exist under any options, and a test keeps it true.
After adding a block to a step, rewrite that file with `python -m tests.workbook.sample_specs`.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.workbook.template import Template

#: A line for each term, with tabs between its fields, in the order of the steps.
CATALOGUE = Path(__file__).with_name("vocabulary.tsv")
#: What may follow the name of a numbered column, for the errors of a forecast: `trailing5_error`.
_ENDINGS = ("", "_error", "_absolute", "_share")


class Term(NamedTuple):
    """A name that a template may use, for one block or for a family of them."""

    name: str
    domain: str
    meaning: str


@cache
def vocabulary() -> dict[str, Term]:
    lines = CATALOGUE.read_text(encoding="utf-8").splitlines()
    terms = (Term(*line.split("\t")) for line in lines)
    return {term.name: term for term in terms}


def check_names(template: Template) -> None:
    known = vocabulary()
    for name, sheet in template.names():
        if name not in known and not any(_is_numbered(name.removesuffix(ending)) for ending in _ENDINGS):
            raise SheetgenError(
                f"{template.name}: there is no column {name!r} (sheet {sheet!r}). {suggestion(name, known)}"
            )


def _is_numbered(name: str) -> bool:
    """Whether it is like `ma13`, `future_trailing5` or `dummy_7`, of which no list could hold all."""
    parts = parse_name(name)
    if parts.step != name or not name[-1:].isdigit():
        return False
    if parts.window is None:
        return parts.quantity == "dummy" and not parts.method and not parts.is_future
    is_average = not parts.quantity and parts.number is None
    # Only a trailing average forecasts.
    return is_average and (parts.method == "trailing" or not parts.is_future)
