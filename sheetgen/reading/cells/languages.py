"""The names of months and weekdays in each language, and which language the texts of a grid are in.

English is built in. The other languages come from Babel, which is slow to load, so it is imported only when
a file may need it.
"""

from collections.abc import Iterable
from functools import cache

from sheetgen.reading.cells.words import fold, words_in

ENGLISH = "en"
_OTHERS = "de fr es it pt nl sv da nb fi pl cs sk hu ro hr sl el tr ru uk bg ca et lv lt de_AT"
LANGUAGES = (ENGLISH, *_OTHERS.split())
_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Spellings that spreadsheets and typists use and the locale data lack.
_ALSO = {
    "de": {"mrz": 3, "maerz": 3},
    "de_AT": {"mrz": 3},
    "es": {"set": 9, "setiembre": 9},
    "nl": {"mrt": 3},
}
#: One word that is a month in some language may be so by chance.
_FEWEST_MONTHS = 2
_SHORTEST_ABBREVIATION = 3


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
def _names(language: str, what: str) -> list[tuple[str, int]]:
    """Babel's names for "months" or "days", each with its number. Of "de gener", the longest word is kept."""
    from babel import Locale

    forms = getattr(Locale.parse(language), what)
    return [
        (max(words, key=len), number)
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in forms[context][width].items()
        if (words := words_in(name))
    ]


def _with_prefixes(names: list[tuple[str, int]]) -> dict[str, int]:
    """The names, and each beginning of three letters or more that fits only one number."""
    whole = {fold(name): number for name, number in names}
    fits: dict[str, set[int]] = {}
    for name, number in whole.items():
        for length in range(_SHORTEST_ABBREVIATION, len(name)):
            fits.setdefault(name[:length], set()).add(number)
    return {prefix: numbers.pop() for prefix, numbers in fits.items() if len(numbers) == 1} | whole
