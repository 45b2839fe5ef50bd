"""HTML from the files in html/, where every value is escaped."""

import math
import re

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sheetgen.audit.wording import counted

_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*)")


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


def _with_flags(message: str) -> Markup:
    """Flags set as code, which keeps them from breaking at their hyphens."""
    parts = enumerate(_FLAG.split(message))
    return Markup().join(Markup("<code>{}</code>").format(part) if at % 2 else part for at, part in parts)


_ENVIRONMENT = Environment(
    loader=PackageLoader("sheetgen.web", "html"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_ENVIRONMENT.filters |= {"figure": figure, "percent": _percent, "counted": counted, "flags": _with_flags}


def render(name: str, /, **values: object) -> str:
    return _ENVIRONMENT.get_template(name).render(values)
