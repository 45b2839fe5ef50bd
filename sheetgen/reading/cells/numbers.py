"""Takes a cell's shape, and gives the way in which it writes a number, or says that it marks a missing one.

Numbers come with currencies, brackets, footnotes and either decimal mark. One cell cannot always settle that
mark (1.234), so a `Numeral` lists the marks that are possible, and `table/measures.py` chooses for a column.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

# These are shapes in lower case, so #DIV/0! is "#div/9!".
_MISSING = frozenset({
    "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "n/d", "nan", "nat", "null", "none", "missing", "<na>", "(na)",
    "\\n", "?", ":", "x", "(x)", "[x]", "/", "k.a.", "s/d", "no data", "not available", "(d)", "(s)", "[c]",
    "#n/a", "#n/a n/a", "#na", "#nv", "#n/d", "#n/b", "#div/9!", "#value!", "#ref!", "#num!", "#null!",
    "#name?", "#wert!", "tbd", "(null)", "[z]", "[u]",
})  # fmt: skip
# A run of dashes, dots or stars, or a colon with a flag after it, such as ": c".
_MISSING_SIGNS = re.compile(r"[-–—.…*_]+|: ?[a-z]{1,3}")
_CURRENCY = (
    r"[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫₴₦₱฿¢￥元円]|zł|Kč|Ft|lei|kr\.?|Kr\.?|Rs\.?|Fr\.|Rp|RM|руб\.?"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|TRY|KRW|SGD|HKD"
)
# The long patterns are kept as strings, to be compiled on first use. A plain file never needs them.
_NUMBER = (
    # Signs, brackets and a unit in front: -$, (€
    rf"(?P<before>[-+(' ]*(?:(?P<unit_before>{_CURRENCY}|%)[-+( ]*)?)"
    # The digits with their marks, and an exponent: 1,234.5e-3
    r"(?P<digits>(?:9[9.,'’ ]*9|9)(?:\.(?!-))?|[.,]9+)(?P<exponent>[eE][-+]?9{1,3})?"
    # A dash in place of cents, then brackets, a unit and a minus behind: 1.250,- €
    rf"(?P<after>(?P<no_cents>[.,]--?)?[) ]*(?P<unit_after>{_CURRENCY}|%)?[-) ]*?)"
    # A footnote mark: 12*, 12 (p), 12 e
    r"(?P<flag> ?(?:[*†]+|\([A-Za-z]\)|\[[a-z]\])| [bcdefiprsuz]{1,3})?"
)
# The accounting format shows zero as a dash beside the currency: $ -
_ACCOUNTING_ZERO = rf"(?:{_CURRENCY}) *-|- *(?:{_CURRENCY})"
#: The ways to sign a number, which the 9 stands for.
_POSITIVE = ("9", "+9")
_NEGATIVE = ("-9", "9-", "(9)")
#: The largest float has 309 digits, so a cell that is much longer is no number.
_LONGEST = 400
_EITHER_MARK = ".,"
# The digits that make sense under each decimal mark.
# They come in groups of three, or of two in the Indian manner, all parted by the same mark.
_DIGITS = {
    ".": re.compile(r"(?:9*|9{1,3}([,'’ ])(?:999\1)*999|99?(?:,99)+,999)(?:\.9*)?"),
    ",": re.compile(r"(?:9*|9{1,3}([.'’ ])(?:999\1)*999)(?:,9+)?"),
}


@dataclass(frozen=True)
class Numeral:
    """A way to write a number, which all the cells of one shape share."""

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
        return _accounting_zero(shape)
    if len(shape) > _LONGEST or "9-9" in shape:
        return None
    return _plain_numeral(shape) or _decorated_numeral(shape)


def _accounting_zero(shape: str) -> Numeral | None:
    """The one number that has no digits: "$ -"."""
    if "-" in shape and re.fullmatch(_ACCOUNTING_ZERO, shape):
        return Numeral(slice(0), _EITHER_MARK)
    return None


def _plain_numeral(shape: str) -> Numeral | None:
    """Digits with at most a point: 1234 or 12.5. In 1.234, the point may also part the thousands."""
    if not re.fullmatch(r"9+(\.9+)?", shape):
        return None
    if "." not in shape or re.fullmatch(r"9{1,3}\.999", shape):
        return Numeral(slice(None), _EITHER_MARK)
    return Numeral(slice(None), ".")


def _decorated_numeral(shape: str) -> Numeral | None:
    """A number with a sign, a comma, a unit or a footnote: -5, ($1,234.50), 12,5 % or 310*."""
    parts = re.fullmatch(_NUMBER, shape.replace("−", "-").replace("–", "-"))
    if not parts:
        return None
    signs = _signs(parts)
    marks = _possible_marks(parts)
    if not marks or signs not in _POSITIVE + _NEGATIVE:
        return None
    return Numeral(
        digits=slice(parts.start("digits"), parts.start("after")),
        marks=marks,
        negative=signs in _NEGATIVE,
        unit=parts["unit_before"] or parts["unit_after"] or "",
        flagged=bool(parts["flag"]),
    )


def _signs(parts: re.Match[str]) -> str:
    """The signs and brackets around a 9: "(9)" for ($1,234). The dash of 1.250,- is no minus."""
    after = parts["after"].removeprefix(parts["no_cents"] or "")
    return re.sub(r"[^-+()]", "", parts["before"]) + "9" + re.sub(r"[^-()]", "", after)


def _possible_marks(parts: re.Match[str]) -> str:
    """The decimal marks under which the digits make sense: "," for 1.204,5, and both for 1,204."""
    digits = parts["digits"]
    marks = [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]
    if parts["no_cents"]:
        # 1.250,- is a whole number, so a mark among its digits parts the thousands.
        marks = [mark for mark in marks if mark not in digits]
    if parts["exponent"] and re.search("[.,]", digits):
        # 1,234e5 has no thousands to part, so a mark among its digits is the decimal mark.
        marks = [mark for mark in marks if mark in digits]
    return "".join(marks)
