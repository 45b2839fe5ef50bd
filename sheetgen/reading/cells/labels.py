"""Takes a cell's shape, and gives the way in which it names a period (a `Form`) or a time of day (a `Clock`).

A label is cut into parts, and each part gets a symbol: "Jan 9999" is a month's name and a year, or "NY". The
table `_PATTERNS` says what each such pattern can mean, so a new way to write a period is usually a new entry
there. Where a pattern can mean several things (01/02/03), `periods/stamps.py` chooses for the whole column.
"""

import itertools
import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from sheetgen.reading.cells import languages
from sheetgen.reading.cells.tokens import tokens_in
from sheetgen.reading.cells.words import ORDINAL_OF, fold, role_of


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


class Zone(NamedTuple):
    """Where an offset from UTC, such as +01:00, lies in a cell."""

    #: 1 or -1, and 0 if the cell has no offset.
    sign: int
    hours: slice
    minutes: slice


@dataclass(frozen=True)
class Clock:
    """Where the time of day lies in a cell. A part that the cell lacks has an empty slice."""

    hour: slice
    minute: slice
    second: slice
    #: "a" or "p" on a 12-hour clock.
    half: str
    zone: Zone


@dataclass(frozen=True)
class Form:
    """A way to write a period, which all the cells of one shape share."""

    #: Each order that the parts may be in, the likeliest first. Under it, each letter has the place of its
    #: digits in the cell, or the value of its name. "Jan 2021" has {"my": {"m": 1, "y": slice(4, 8)}}.
    orders: dict[str, dict[str, slice | int]]
    clock: Clock | None = None


class _Part(NamedTuple):
    """A number or a word in a label."""

    #: Its letter in a pattern, or "?" if no pattern has such a part.
    symbol: str
    #: The place of its digits, or the value of a name. None for a word such as "Quarter".
    place: slice | int | None


# Each pattern of parts, with the orders that it may be in. The likeliest order comes first.
#
# In a pattern:  Y  four digits       N  a month's name      Q  a word for quarter    H  a word for half
#                c  three digits      D  a weekday's name    W  a word for week       A  a word for year
#                n  one or two        R  a Roman numeral     M  a word for month
#
# An order has a letter for each number or name: y year, h half, q quarter, m month, w week, d day, k weekday,
# and _ for the second year of 2019/20. So "Q1 2020" has the pattern "QnY", and the order "qy".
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
#: A run of three months that makes a quarter, as in "Jan-Mar 2020".
_MONTH_RUNS = ("NNY", "YNN")
#: The patterns in which only the marks between the numbers show that they make a date.
_BARE_NUMBERS = ("nn", "nnn", "Ynn", "nnY")
_SYMBOL_OF_DIGITS = {1: "n", 2: "n", 3: "c", 4: "Y"}
_SYMBOL_OF_ROLE = {"quarter": "Q", "week": "W", "month": "M", "half": "H", "year": "A"}
_SYMBOL_OF_INITIAL = {
    "w": "W", "m": "M", "h": "H", "s": "H", "y": "A", "q": "Q", "t": "Q", "k": "Q", "kv": "Q", "кв": "Q",
    "tr": "Q", "tri": "Q", "qu": "Q", "tw": "Q",
}  # fmt: skip
_ROMAN = dict(languages.numbered("i ii iii iv v vi vii viii ix x xi xii"))
#: Words that add nothing, as in "1st of May" and "2020年1月".
_FILLERS = frozenset(fold("st nd rd th er e eme o de del of г года 年 月 日 份 期 년 월 일 năm").split())
#: No name of a month or a quarter has more tokens.
_LONGEST_PHRASE = 7
#: No way to write a period is longer, so prose is not searched.
_LONGEST = 80

_TIME = (
    # 10:30, 10:30:15.5 and 10h30, or an hour alone before am or pm, or after a T.
    r"(?P<hour>99?)(?:[:h](?P<minute>99)(?::(?P<second>99)(?:[.,]9+)?)?|(?= ?[ap]\.?m)|(?<=t99))"
    # am or pm, and the name of a zone.
    r"(?: ?(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|uhr|[a-z]{1,3}[sde]t)?"
    # An offset from UTC.
    r" ?(?:(?P<sign>[-+])(?P<hours>99):?(?P<minutes>99)?)?"
)
_TIME_AT_END = rf"(?:(?<=9)t|(?<=9999):|,? +(?:at |- )?|_){_TIME}$"
# The long patterns above are compiled only for cells that pass this short one.
_MAY_HAVE_TIME = re.compile(r"9[:hHT]9|9 ?[aApP]\.?[mM]")
# As in "2020*", "2020 (est.)", "2020 [note 1]", "2020 1)" and "2020p", or the weekday after a Japanese date.
_FOOTNOTE = re.compile(
    r"(?: ?(?:[*†‡¹²³✓✔]+|\((?:[a-z.]+|9|[a-z ]+ time)\)|\[[a-z9 ]+\]|[(（][月火水木金土日][)）])"
    r"| [pre]| 9[/)]|(?<=9999)[apr])$",
    re.IGNORECASE,
)
_WEEK_OF = re.compile(r"(?:week (?:of|ending|ended|beginning|starting|commencing)|w/[ec]):? ", re.IGNORECASE)
_MOMENT = r"(?:9999-99-99|99?[/.]99?[/.]9999)(?: 99:99(?::99)?)?"
# A range of dates, such as "2020-01-06 to 2020-01-12", counts as its start.
_RANGE = re.compile(rf"({_MOMENT})(?: ?[-–/] ?| to ){_MOMENT}")


@lru_cache(maxsize=4096)
def form_of(shape: str, language: str) -> Form | None:
    """How cells of this shape name a period, if they do."""
    if len(shape) > _LONGEST:
        return None
    shape = _FOOTNOTE.sub("", shape)
    if dates := _RANGE.fullmatch(shape):
        shape = dates[1]
    time = _time_at_end(shape)
    week_of = _WEEK_OF.match(shape)
    start = week_of.end() if week_of else 0
    end = time.start() if time else len(shape)

    parts = _parts(shape, start, end, language)
    pattern = "".join(part.symbol for part in parts)
    places = _places(parts)
    if pattern in _MONTH_RUNS:
        return _quarter_of_months(pattern, places)
    if pattern not in _PATTERNS:
        return None
    if pattern in _BARE_NUMBERS and not _evenly_parted(shape, places):
        return None
    orders = {order: _places_by_letter(order, places) for order in _PATTERNS[pattern].split()}
    if time is None:
        return Form(orders)
    # A time of day goes only with a whole date.
    return Form(orders, _clock(time)) if all(len(order) >= 3 for order in orders) else None


@lru_cache(maxsize=1024)
def clock_of(shape: str) -> Clock | None:
    """How cells of this shape give a time of day and nothing else, if they do."""
    if not _MAY_HAVE_TIME.search(shape):
        return None
    # A span such as 10:00-11:00 counts as its start.
    if span := re.fullmatch(r"(99:99) ?[-–] ?99:99", shape):
        shape = span[1]
    time = re.fullmatch(_TIME, shape, re.IGNORECASE)
    return _clock(time) if time else None


def _time_at_end(shape: str) -> re.Match[str] | None:
    """The time in "2020-01-31 10:30". Four digits or fewer are not enough for both a date and a time."""
    if _MAY_HAVE_TIME.search(shape) and shape.count("9") > 4:
        return re.search(_TIME_AT_END, shape, re.IGNORECASE)
    return None


def _clock(time: re.Match[str]) -> Clock:
    def place(name: str) -> slice:
        return slice(*time.span(name)) if time[name] else slice(0)

    sign = {"+": 1, "-": -1}.get(time["sign"], 0)
    zone = Zone(sign, place("hours"), place("minutes"))
    return Clock(place("hour"), place("minute"), place("second"), (time["half"] or "").lower(), zone)


def _parts(shape: str, start: int, end: int, language: str) -> list[_Part]:
    """The numbers and words of a stretch of the shape."""
    is_signed_or_fraction = shape.startswith(("-", "–", ".", ","))
    # A colon belongs to a time or a ratio, unless it follows a year, as in 2020:1.
    if is_signed_or_fraction or re.search(r"(?<!999)9:9", shape[start:end]):
        return []
    tokens = tokens_in(shape, start, end)
    # A weekday before a whole date adds nothing: "Mon 6 Jan 2020".
    if len(tokens) > 3 and fold(tokens[0][0]) in languages.weekdays(language):
        rest = _parts(shape, tokens[1].start(), end, language)
        if len(_places(rest)) == 3:
            return rest
    parts: list[_Part] = []
    while tokens:
        if phrase := _phrase_at_start(tokens, language):
            length, named = phrase
            parts += named
            del tokens[:length]
            continue
        token = tokens.pop(0)
        word = fold(token[0])
        if word.startswith("9"):
            parts += _number_parts(word, token)
        elif word in ORDINAL_OF and tokens and _word_part(fold(tokens[0][0]), language).symbol == "Q":
            parts.append(_Part("n", ORDINAL_OF[word]))  # "First quarter"
        elif not _is_filler(word, parts, language):
            parts.append(_word_part(word, language))
    return parts


def _phrase_at_start(tokens: list[re.Match[str]], language: str) -> tuple[int, list[_Part]] | None:
    """If the tokens start with a name such as "第二季度" or "tháng 2": how many it takes, and its parts."""
    phrases = languages.phrases(language)
    if not phrases:
        return None
    words = tuple(fold(token[0]) for token in tokens[:_LONGEST_PHRASE])
    length = next((length for length in range(len(words), 0, -1) if words[:length] in phrases), 0)
    if not length:
        return None
    what, number = phrases[words[:length]]
    place = number or next(slice(*token.span()) for token in tokens if token[0].startswith("9"))
    if what == "months":
        return length, [_Part("N", place)]
    return length, [_Part("Q", None), _Part("n", place)]


def _number_parts(digits: str, token: re.Match[str]) -> list[_Part]:
    """A run of digits is one part, but 20200131 is a year, a month and a day."""
    at = token.start()
    if digits != token[0]:
        return [_Part("?", None)]  # A raised ⁹ is no digit, though it is folded to one.
    if digits == "9" * 8:
        year = _Part("Y", slice(at, at + 4))
        return [year, _Part("n", slice(at + 4, at + 6)), _Part("n", slice(at + 6, at + 8))]
    return [_Part(_SYMBOL_OF_DIGITS.get(len(digits), "?"), slice(at, token.end()))]


def _is_filler(word: str, earlier: list[_Part], language: str) -> bool:
    """Whether a word only joins others, as in "1st of May" and "Jan to Mar". A label's first never does."""
    if not earlier:
        return False
    if earlier[-1].symbol == "Y" and word in languages.words_after_year(language):
        return True
    return word in _FILLERS or (word == "to" and earlier[-1].symbol == "N")


def _word_part(word: str, language: str) -> _Part:
    if word in languages.months(language):
        return _Part("N", languages.months(language)[word])
    if word in _ROMAN:
        return _Part("R", _ROMAN[word])
    if word in languages.weekdays(language) and len(word) > 2:
        return _Part("D", languages.weekdays(language)[word])
    if word in _SYMBOL_OF_INITIAL:
        return _Part(_SYMBOL_OF_INITIAL[word], None)
    return _Part(_SYMBOL_OF_ROLE.get(role_of(word) or "", "?"), None)


def _places(parts: list[_Part]) -> list[slice | int]:
    return [part.place for part in parts if part.place is not None]


def _places_by_letter(order: str, places: list[slice | int]) -> dict[str, slice | int]:
    return {letter: place for letter, place in zip(order, places, strict=True) if letter != "_"}


def _evenly_parted(shape: str, places: list[slice | int]) -> bool:
    """Whether bare numbers are parted as a date's are. "2020-01 12" is a month and a value."""
    if not shape.isascii():
        return True  # In 2020年1月5日, each number has a mark of its own.
    spans = [place for place in places if isinstance(place, slice)]
    marks = {shape[left.stop : right.start] for left, right in itertools.pairwise(spans)}
    return len(marks) == 1 and marks.isdisjoint({" ", ",", ", "})


def _quarter_of_months(pattern: str, places: list[slice | int]) -> Form | None:
    """The quarter that "Jan-Mar 2020" or "2020 Jan-Mar" names. "Feb-Apr 2020" names none."""
    if pattern == "NNY":
        first, last, year = places
    else:
        year, first, last = places
    if isinstance(first, int) and first in (1, 4, 7, 10) and last == first + 2:
        return Form({"yq": {"y": year, "q": first // 3 + 1}})
    return None
