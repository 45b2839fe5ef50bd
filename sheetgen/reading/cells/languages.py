"""The names of months, quarters and weekdays in each language, and which language some texts are in.

English is built in. The other languages come from Babel, which is slow to load, so it is imported only when
a file may need it.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from sheetgen.reading.cells.tokens import tokens_in
from sheetgen.reading.cells.words import fold, words_in

ENGLISH = "en"
_OTHERS = "de fr es it pt nl sv da nb fi pl cs sk hu ro hr sl el tr ru uk bg ca et lv lt de_AT"
#: These are tried on any text that English leaves in doubt. All of Babel's take a second or more to load.
LANGUAGES = (ENGLISH, *_OTHERS.split())
#: Of the rest, these are tried first. Some are regions that have names of their own.
_WIDELY_WRITTEN = "zh ja ko id ms vi th ar hi fa he zh_Hant ar_SY ar_DZ ar_MA pt_PT"
_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Spellings that spreadsheets and typists use and the locale data lack.
_ALSO = {
    "de": {"mrz": 3, "maerz": 3},
    "de_AT": {"mrz": 3},
    "es": {"set": 9, "setiembre": 9},
    "nl": {"mrt": 3},
}
_ALSO_QUARTERS = {
    "zh": [("第1季度", 1), ("一季度", 1), ("二季度", 2), ("三季度", 3), ("四季度", 4)],
    "ko": [("1/4분기", 1)],
}
_ROMAN_QUARTERS = ("i", "ii", "iii", "iv")
#: One word that is a month in some language may be so by chance.
_FEWEST_MONTHS = 2
_SHORTEST_ABBREVIATION = 3
#: One word of a longer name, such as "de gener", stands for all of it only if it has so many letters.
_SHORTEST_MAIN_WORD = 4


class Phrase(NamedTuple):
    """What a name of several tokens means, such as "كانون الثاني", "第二季度" or "tháng 2"."""

    #: "months" or "quarters".
    what: str
    #: None if the name has its number in digits.
    number: int | None


@cache
def every_language() -> tuple[str, ...]:
    """All that Babel knows, in each of their scripts, the likeliest first."""
    from babel.localedata import locale_identifiers

    known = [name for name in locale_identifiers() if re.fullmatch(r"[a-z]+(_[A-Z][a-z]{3})?", name)]
    return tuple(dict.fromkeys([*LANGUAGES, *_WIDELY_WRITTEN.split(), *sorted(known)]))


@cache
def phrases(language: str) -> dict[tuple[str, ...], Phrase]:
    """The names of quarters, and of months that are more than a word, by the folded tokens of their shape."""
    if language == ENGLISH:
        return {}
    found: dict[tuple[str, ...], Phrase] = {}
    for name, number in _full_names(language, "months"):
        found |= _month_phrases(_folded_tokens(name), number)
    for name, number in [*_full_names(language, "quarters"), *_ALSO_QUARTERS.get(language, [])]:
        found |= _quarter_phrases(_folded_tokens(name), number)
    # Q2 and T2 are read in any language, and R2 is likelier a code.
    return {tokens: phrase for tokens, phrase in found.items() if not _is_initial(tokens)}


def _folded_tokens(name: str) -> tuple[str, ...]:
    return tuple(fold(token[0]) for token in tokens_in(re.sub(r"\d+", "9", name)))


def _is_initial(tokens: tuple[str, ...]) -> bool:
    letters = "".join(tokens).replace("9", "")
    return letters.isascii() and len(letters) < 2


def _month_phrases(tokens: tuple[str, ...], number: int) -> dict[tuple[str, ...], Phrase]:
    """A month's number may have one digit or two: "tháng 2", "tháng 02"."""
    if "9" in tokens:
        return {_with_number(tokens, digits): Phrase("months", None) for digits in ("9", "99")}
    return {tokens: Phrase("months", number)} if len(tokens) > 1 else {}


def _quarter_phrases(tokens: tuple[str, ...], number: int) -> dict[tuple[str, ...], Phrase]:
    """A quarter's number may also be a Roman numeral: "Quý 2", "Quý II"."""
    if "9" not in tokens:
        return {tokens: Phrase("quarters", number)}
    found = {tokens: Phrase("quarters", None)}
    if not _is_initial(tokens):
        found[_with_number(tokens, _ROMAN_QUARTERS[number - 1])] = Phrase("quarters", number)
    return found


def _with_number(tokens: tuple[str, ...], number: str) -> tuple[str, ...]:
    return tuple(number if token == "9" else token for token in tokens)


@cache
def words_after_year(language: str) -> frozenset[str]:
    """The tokens that the language puts between a year and its month, such as the m. of "2020 m. sausis"."""
    if language == ENGLISH:
        return frozenset()
    from babel import Locale

    patterns = Locale.parse(language).datetime_skeletons
    formats = [patterns[skeleton].format for skeleton in ("yMMM", "yMMMM", "yQQQQ") if skeleton in patterns]
    words = [after[1] for one in formats if (after := re.search(r"%\(y\)s([^%]*)", one))]
    return frozenset(_folded_tokens(" ".join(words)))


def has_decimal_comma(language: str) -> bool:
    if language == ENGLISH:
        return False
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(language) == ","


@cache
def months(language: str) -> dict[str, int]:
    """Each folded name or abbreviation, in English and the language, with its month from 1."""
    english = _with_prefixes(numbered(_MONTHS))
    if language == ENGLISH:
        return english
    return english | _with_prefixes(_names(language, "months")) | _ALSO.get(language, {})


@cache
def weekdays(language: str) -> dict[str, int]:
    """Each folded name or abbreviation, in English and the language, with its weekday. Monday is 1."""
    english = _with_prefixes(numbered(_DAYS))
    if language == ENGLISH:
        return english
    return english | _with_prefixes([(name, day + 1) for name, day in _names(language, "days")])


def language_of(texts: Iterable[str]) -> str:
    """The language in which the texts name most months, and English unless another names more.

    A grid is read in one language, because languages clash: listopad is November in Polish and October
    in Croatian.
    """
    words = {word for text in texts for word in words_in(fold(text))}

    def months_named(language: str) -> int:
        month_of = months(language)
        count = len({month_of[word] for word in words & month_of.keys()})
        return count if count >= _FEWEST_MONTHS or language == ENGLISH else 0

    if months_named(ENGLISH) == len(_MONTHS.split()):
        return ENGLISH  # No language can name more, so Babel need not be loaded.
    return max(LANGUAGES, key=months_named)


@cache
def accented_months() -> frozenset[str]:
    """The month names that only the right code page spells correctly."""
    names = {name.casefold() for language in _OTHERS.split() for name, _ in _names(language, "months")}
    return frozenset(name for name in names if not name.isascii())


def numbered(names: str) -> list[tuple[str, int]]:
    """Each word with its position, from 1."""
    return [(name, number) for number, name in enumerate(names.split(), 1)]


@cache
def _full_names(language: str, what: str) -> list[tuple[str, int]]:
    """Babel's names for "months", "quarters" or "days", each with its number."""
    from babel import Locale

    forms = getattr(Locale.parse(language), what)
    return [
        (name, number)
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in forms[context][width].items()
    ]


@cache
def _names(language: str, what: str) -> list[tuple[str, int]]:
    """The one word that stands for each name, as "gener" does for "de gener". "tháng 2" has none."""
    numbers: dict[str, set[int]] = {}
    for name, number in _full_names(language, what):
        tokens = [token[0] for token in tokens_in(name)]
        word = max(tokens, key=len, default="")
        has_digits = any(map(str.isdigit, name))
        if not has_digits and (len(tokens) == 1 or len(word) >= _SHORTEST_MAIN_WORD):
            numbers.setdefault(word, set()).add(number)
    return [(word, min(found)) for word, found in numbers.items() if len(found) == 1]


def _with_prefixes(names: list[tuple[str, int]]) -> dict[str, int]:
    """The names, and each beginning of three letters or more that fits only one number."""
    whole = {fold(name): number for name, number in names}
    fits: dict[str, set[int]] = {}
    for name, number in whole.items():
        for length in range(_SHORTEST_ABBREVIATION, len(name)):
            fits.setdefault(name[:length], set()).add(number)
    return {prefix: numbers.pop() for prefix, numbers in fits.items() if len(numbers) == 1} | whole
