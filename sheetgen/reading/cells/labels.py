"""The forms in which periods are written, worked out from a cell's shape."""

import itertools
import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from sheetgen.reading.cells import languages
from sheetgen.reading.cells.words import fold, role_of


class Grain(IntEnum):
    """How long a stretch of time a label names, longest first."""

    NONE = 0
    YEAR = 1
    HALF = 2
    QUARTER = 3
    MONTH = 4
    WEEK = 5
    WEEKDAY = 6
    DAY = 7


@dataclass(frozen=True)
class Clock:
    """Where the time of day lies in a cell."""

    hour: slice
    minute: slice
    second: slice
    #: "a" or "p" on a 12-hour clock.
    half: str
    #: The sign of the offset from UTC, 0 if there is none, and its hours and minutes.
    zone: tuple[int, slice, slice]


@dataclass(frozen=True)
class Form:
    """A way to write a period."""

    #: For each order it may be in, such as "dmy", the place in the cell or the value of each letter.
    orders: dict[str, dict[str, slice | int]]
    clock: Clock | None = None


# A pattern spells a label's parts. Y is four digits, c three and n one or two; N is a month's name, D a
# weekday's and R a Roman numeral; Q, W, M, H and A are words for quarter, week, month, half and year.
# An order says what each number or name gives, with k for the weekday and _ for the second year of 2019/20.
# The likeliest order comes first.
_PATTERNS = {
    "Ynn": "ymd", "YNn": "ymd", "nnY": "dmy mdy", "nNY": "dmy", "NnY": "mdy", "nRY": "dmy",
    "nnn": "dmy mdy ymd", "nNn": "dmy ymd", "Nnn": "mdy",
    "Yn": "ym yq yw", "YN": "ym", "YMn": "ym", "nY": "my qy wy", "NY": "my", "MnY": "my", "nMn": "ym",
    "nn": "ym my md dm", "Nn": "my md", "nN": "ym dm", "AnN": "ym", "NAn": "my", "AnMn": "ym",
    "YQn": "yq", "YnQ": "yq", "QnY": "qy", "nQY": "qy", "Qnn": "qy", "nQn": "qy yq",
    "YR": "yq ym", "YQR": "yq", "YRQ": "yq", "RY": "qy my", "RQY": "qy", "QRY": "qy",
    "YnQn": "y_q", "AYnQn": "y_q", "QnYn": "qy_", "QnAYn": "qy_", "AnQn": "yq", "AYQn": "yq",
    "QnAn": "qy", "QnAY": "qy", "NQY": "my", "NQn": "my",
    "YWn": "yw", "WnY": "wy", "nWY": "wy", "Wnn": "wy", "nWn": "yw", "AnWn": "yw",
    "YHn": "yh", "HnY": "hy", "nHY": "hy", "Hnn": "hy",
    "N": "m", "Mn": "m", "Qn": "q", "nQ": "q", "R": "q m", "QR": "q", "RQ": "q", "Wn": "w", "Hn": "h",
    "D": "k", "Mc": "m", "Qc": "q", "Wc": "w", "An": "y", "AY": "y", "Y": "y",
}  # fmt: skip
_SYMBOLS = {"quarter": "Q", "week": "W", "month": "M", "half": "H", "year": "A"}
_LETTERS = {"w": "W", "m": "M", "h": "H", "s": "H", "y": "A"} | dict.fromkeys(
    ("q", "t", "k", "kv", "кв"), "Q"
)
_ROMAN = dict(languages.numbered("i ii iii iv v vi vii viii ix x xi xii"))
_FILLERS = {"st", "nd", "rd", "th", "er", "e", "o", "de", "del", "of", "г", *"年月日", "년", "월", "일"}
_TOKEN = re.compile(r"9+|[^\W\d_]+|[^-–/.,'’_:°\s]")
_TIME = (
    r"(?P<hour>99?)(?:[:h](?P<minute>99)(?::(?P<second>99)(?:[.,]9+)?)?|(?= ?[ap]\.?m)|(?<=t99))"
    r"(?: ?(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|uhr|[a-z]{1,3}[sde]t)?"
    r" ?(?:(?P<sign>[-+])(?P<hours>99):?(?P<minutes>99)?)?"
)
_TIME_AT_END = rf"(?:(?<=9)t|(?<=9999):|,? +(?:at |- )?|_){_TIME}$"
# The long patterns above are compiled only for cells that pass this short one.
_MAY_HAVE_TIME = re.compile(r"9[:hHT]9|9 ?[aApP]\.?[mM]")
_FOOTNOTE = re.compile(
    r"(?: ?(?:[*†‡¹²³]+|\((?:[a-z.]+|9|[a-z ]+ time)\)|\[[a-z9 ]+\])| [pre]| 9[/)]|(?<=9999)[apr])$",
    re.IGNORECASE,
)
_LEAD = re.compile(r"(?:week (?:of|ending|ended|beginning|starting|commencing)|w/[ec]):? ", re.IGNORECASE)
_MOMENT = r"(?:9999-99-99|99?[/.]99?[/.]9999)(?: 99:99(?::99)?)?"
_RANGE = re.compile(rf"({_MOMENT})(?: ?[-–/] ?| to ){_MOMENT}")


@lru_cache(maxsize=4096)
def form_of(shape: str, language: str) -> Form | None:
    """How cells of this shape name a period, if they do."""
    if len(shape) > 80:
        return None
    shape = _FOOTNOTE.sub("", shape)
    if span := _RANGE.fullmatch(shape):
        shape = span[1]
    has_time = _MAY_HAVE_TIME.search(shape) and shape.count("9") > 4
    time = re.search(_TIME_AT_END, shape, re.IGNORECASE) if has_time else None
    lead = _LEAD.match(shape)
    tokens = _tokens(shape, lead.end() if lead else 0, time.start() if time else len(shape), language)
    pattern = "".join(symbol for symbol, _ in tokens)
    places = [place for _, place in tokens if place is not None]
    if pattern in ("NNY", "YNN"):
        return _three_months(places[-1:] + places[:-1] if pattern == "NNY" else places)
    if pattern not in _PATTERNS or (
        pattern in ("nn", "nnn", "Ynn", "nnY") and not _evenly_parted(shape, places)
    ):
        return None
    orders = {order: dict(zip(order, places, strict=True)) for order in _PATTERNS[pattern].split()}
    for letters in orders.values():
        letters.pop("_", None)
    if time and any(len(order) < 3 for order in orders):
        return None
    return Form(orders, _clock(time) if time else None)


@lru_cache(maxsize=1024)
def clock_of(shape: str) -> Clock | None:
    """How cells of this shape give a time of day and nothing else, if they do. A span counts as its start."""
    if not _MAY_HAVE_TIME.search(shape):
        return None
    time = re.fullmatch(
        _TIME, shape[:5] if re.fullmatch(r"99:99 ?[-–] ?99:99", shape) else shape, re.IGNORECASE
    )
    return _clock(time) if time else None


def _clock(time: re.Match[str]) -> Clock:
    def place(name: str) -> slice:
        return slice(*time.span(name)) if time[name] else slice(0)

    zone = {"+": 1, "-": -1}.get(time["sign"], 0), place("hours"), place("minutes")
    return Clock(place("hour"), place("minute"), place("second"), (time["half"] or "").lower(), zone)


def _tokens(shape: str, start: int, end: int, language: str) -> list[tuple[str, slice | int | None]]:
    found = list(_TOKEN.finditer(shape, start, end))
    if shape.startswith(("-", "–", ".", ",")) or re.search(r"(?<!999)9:9", shape[start:end]):
        return []
    # A weekday beside a whole date adds nothing.
    if len(found) > 3 and fold(found[0][0]) in languages.weekdays(language):
        rest = _tokens(shape, found[1].start(), end, language)
        if sum(place is not None for _, place in rest) == 3:
            return rest
    tokens: list[tuple[str, slice | int | None]] = []
    for token in found:
        at, word = token.start(), fold(token[0])
        if word == "9" * 8:
            tokens += [("Y", slice(at, at + 4)), ("n", slice(at + 4, at + 6)), ("n", slice(at + 6, at + 8))]
        elif word.startswith("9"):
            tokens.append(({1: "n", 2: "n", 3: "c", 4: "Y"}.get(len(word), "?"), slice(*token.span())))
        elif not tokens or not (word in _FILLERS or (word == "to" and tokens[-1][0] == "N")):
            tokens.append(_word(word, language))
    return tokens


def _word(word: str, language: str) -> tuple[str, int | None]:
    if word in languages.months(language):
        return "N", languages.months(language)[word]
    if word in _ROMAN:
        return "R", _ROMAN[word]
    if word in languages.weekdays(language) and len(word) > 2:
        return "D", languages.weekdays(language)[word]
    return _LETTERS.get(word) or _SYMBOLS.get(role_of(word) or "", "?"), None


def _evenly_parted(shape: str, places: list[slice | int]) -> bool:
    """Whether bare numbers are parted as a date's are. '2020-01 12' is a month and a value."""
    spans = [place for place in places if isinstance(place, slice)]
    marks = {shape[left.stop : right.start] for left, right in itertools.pairwise(spans)}
    return not shape.isascii() or (len(marks) == 1 and marks.isdisjoint({" ", ",", ", "}))


def _three_months(places: list[slice | int]) -> Form | None:
    """'Jan-Mar 2020' is a quarter."""
    year, first, last = places
    if isinstance(first, int) and first % 3 == 1 and last == first + 2:
        return Form({"yq": {"y": year, "q": first // 3 + 1}})
    return None
