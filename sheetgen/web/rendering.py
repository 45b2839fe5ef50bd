"""Takes the name of a file in html/ and some values, and gives HTML in which every value is escaped.

Its filters show numbers, and the options in a message, as the page words them.
"""

import math
import re

from jinja2 import Environment, PackageLoader, StrictUndefined

from sheetgen.core import choices
from sheetgen.core.errors import counted
from sheetgen.core.keywords import AGGREGATES, GAPS
from sheetgen.core.timeline import PERIODS
from sheetgen.web.fields import label_of

_WORDS = (
    *(choices.MODELS + choices.FORECASTS + choices.AVERAGES + choices.INDICES),
    *(*AGGREGATES, *PERIODS, *GAPS),
    *("none", "year", "standard", "moving-averages"),
)
#: A flag's value is told from prose by how it starts, or by being a choice.
_VALUE = rf"""[A-Z\d](?:\S*[^\s.,;:)])?|"[^"]*"|(?:{"|".join(_WORDS)})(?![\w-])"""
#: After a quotation mark, it is the user's own text.
_FLAG = re.compile(rf"(?<![\w'-])(--[a-z][a-z-]*)(?: ({_VALUE}))?")


def figure(value: float | None, like: float | None = None) -> str:
    """To about four digits, or with the decimals that the number `like` would get."""
    if value is None or not math.isfinite(value):
        return "–"
    size = abs(like or value)
    if size and not 1e-5 <= size < 1e15:
        return f"{value:.3e}"
    decimals = max(0, 3 - math.floor(math.log10(size))) if size else 0
    return f"{value:z,.{decimals}f}"


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.1%}"


def with_fields(message: str) -> str:
    """A message with the page's names for the options: `--gaps zero` becomes “Gaps: zero”."""

    def named(found: re.Match[str]) -> str:
        label, value = label_of(found[1]), (found[2] or "").strip('"')
        return f"“{label}{': ' if value else ''}{value}”" if label else found[0]

    return _FLAG.sub(named, message)


_ENVIRONMENT = Environment(
    loader=PackageLoader("sheetgen.web", "html"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_ENVIRONMENT.filters |= {"figure": figure, "percent": _percent, "counted": counted, "flags": with_fields}


def render(name: str, /, **values: object) -> str:
    return _ENVIRONMENT.get_template(name).render(values)
