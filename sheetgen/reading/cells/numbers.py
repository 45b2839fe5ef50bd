"""The forms in which numbers are written, worked out from a cell's shape."""

import re
from dataclasses import dataclass
from functools import lru_cache

_MISSING = frozenset({
    "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "n/d", "nan", "nat", "null", "none", "missing", "<na>", "(na)",
    "\\n", "?", ":", "x", "(x)", "[x]", "/", "k.a.", "s/d", "no data", "not available", "(d)", "(s)", "[c]",
    "#n/a", "#n/a n/a", "#na", "#nv", "#n/d", "#n/b", "#div/9!", "#value!", "#ref!", "#num!", "#null!",
    "#name?", "#wert!", "tbd", "(null)", "[z]", "[u]",
})  # fmt: skip
_MISSING_SIGNS = re.compile(r"[-–—.…*_]+|: ?[a-z]{1,3}")
_CURRENCY = (
    r"[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫₴₦₱฿¢￥元円]|zł|Kč|Ft|lei|kr\.?|Kr\.?|Rs\.?|Fr\.|Rp|RM|руб\.?"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|TRY|KRW|SGD|HKD"
)
# The long patterns are compiled on first use, which a plain file never comes to.
_NUMBER = (
    rf"(?P<before>[-+(' ]*(?:(?P<lead>{_CURRENCY}|%)[-+( ]*)?)"
    r"(?P<digits>(?:9[9.,'’ ]*9|9)(?:\.(?!-))?|[.,]9+)(?P<exponent>[eE][-+]?9{1,3})?"
    rf"(?P<after>(?P<whole>[.,]--?)?[) ]*(?P<unit>{_CURRENCY}|%)?[-) ]*?)"
    r"(?P<flag> ?(?:[*†]+|\([A-Za-z]\)|\[[a-z]\])| [bcdefiprsuz]{1,3})?"
)
_ACCOUNTING_ZERO = rf"(?:{_CURRENCY}) *-|- *(?:{_CURRENCY})"
# Groups of three, or of two in the Indian manner, all parted by the same mark.
_DIGITS = {
    ".": re.compile(r"(?:9*|9{1,3}([,'’ ])(?:999\1)*999|99?(?:,99)+,999)(?:\.9*)?"),
    ",": re.compile(r"(?:9*|9{1,3}([.'’ ])(?:999\1)*999)(?:,9+)?"),
}


@dataclass(frozen=True)
class Numeral:
    """A way to write a number."""

    #: Where the digits, their marks and any exponent lie.
    digits: slice
    #: The decimal marks under which the digits make sense: one of "." and ",", or both.
    marks: str
    negative: bool = False
    #: A currency or a percent sign.
    unit: str = ""
    #: Whether a footnote mark follows.
    flagged: bool = False


def is_missing(shape: str) -> bool:
    """Whether the text is one of the usual marks for a missing value."""
    return shape.lower() in _MISSING or bool(_MISSING_SIGNS.fullmatch(shape))


def is_currency(text: str) -> bool:
    return bool(re.fullmatch(_CURRENCY, text))


@lru_cache(maxsize=4096)
def numeral_of(shape: str) -> Numeral | None:
    """How cells of this shape give a number, if they do."""
    if "9" not in shape:
        return Numeral(slice(0), ".,") if "-" in shape and re.fullmatch(_ACCOUNTING_ZERO, shape) else None
    if len(shape) > 400 or "9-9" in shape:
        return None
    if plain := re.fullmatch(r"9+(\.9+)?", shape):
        return Numeral(slice(None), ".," if not plain[1] or re.fullmatch(r"9{1,3}\.999", shape) else ".")
    match = re.fullmatch(_NUMBER, shape.replace("−", "-").replace("–", "-"))
    if not match:
        return None
    after = match["after"].removeprefix(match["whole"] or "")
    signs = re.sub(r"[^-+()]", "", match["before"]) + "9" + re.sub(r"[^-()]", "", after)
    marks = "".join(mark for mark, digits in _DIGITS.items() if digits.fullmatch(match["digits"]))
    if match["whole"]:  # In 1.250,- the dash stands for no cents, and is no minus.
        marks = "".join(mark for mark in marks if mark not in match["digits"])
    if match["exponent"] and re.search("[.,]", match["digits"]):
        marks = "".join(mark for mark in marks if mark in match["digits"])
    if not marks or signs not in ("9", "+9", "-9", "9-", "(9)"):
        return None
    digits = slice(match.start("digits"), match.start("after"))
    return Numeral(
        digits, marks, signs not in ("9", "+9"), match["lead"] or match["unit"] or "", bool(match["flag"])
    )
