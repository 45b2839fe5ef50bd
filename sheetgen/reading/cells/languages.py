"""Names of months and weekdays. English is built in; Babel, which is slow to load, has the rest."""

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


@cache
def months(language: str) -> dict[str, int]:
    """Each folded name or abbreviation, in English and the language, with its month from 1."""
    english = _with_prefixes(numbered(_MONTHS))
    if language == ENGLISH:
        return english
    return english | _with_prefixes(_names(language, "months")) | _ALSO.get(language, {})


@cache
def weekdays(language: str) -> dict[str, int]:
    """As `months`, with Monday as 1."""
    english = _with_prefixes(numbered(_DAYS))
    if language == ENGLISH:
        return english
    return english | _with_prefixes([(name, day + 1) for name, day in _names(language, "days")])


def language_of(texts: Iterable[str]) -> str:
    """The language that knows most of the words. One is chosen because they clash: listopad, lip, mar."""
    words = {word for text in texts for word in words_in(fold(text))}

    def known(language: str) -> int:
        count = len({months(language)[word] for word in words & months(language).keys()})
        return count if count >= 2 or language == ENGLISH else 0

    return max(LANGUAGES, key=known)


@cache
def accented_months() -> frozenset[str]:
    """The month names that only the right code page spells correctly."""
    names = {name.casefold() for language in _OTHERS.split() for name, _ in _names(language, "months")}
    return frozenset(name for name in names if not name.isascii())


def numbered(names: str) -> list[tuple[str, int]]:
    return [(name, number) for number, name in enumerate(names.split(), 1)]


@cache
def _names(language: str, what: str) -> list[tuple[str, int]]:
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
        for length in range(3, len(name)):
            fits.setdefault(name[:length], set()).add(number)
    return {prefix: numbers.pop() for prefix, numbers in fits.items() if len(numbers) == 1} | whole
