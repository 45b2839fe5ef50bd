"""Takes the texts of a row or a column, and says whether they look like a run of periods.

The reader uses this where it has not understood them. It then tries them in more languages, and failing
that says so, rather than take them for the names of series.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from sheetgen.reading.cells.labels import form_of
from sheetgen.reading.cells.languages import LANGUAGES, every_language
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.cells.words import role_of

#: Fewer labels than a year's quarters show no pattern.
FEWEST_LABELS = 4
_MONTHS = 12
#: Beside the seasons, a line may have so many other texts, such as a heading and a total.
_MOST_OTHERS = 4
#: A line in another script is tried with up to so many texts, since its years may have only two digits.
_MOST_FOREIGN_LABELS = 60
#: Labels are all of one sort, or all in one language, if this share of them are.
_NEARLY_ALL = 0.75
_NUMBER = re.compile(r"[0-9]{1,18}")
# From 1300, for the Persian calendar, to 2599, for the Thai one.
_YEAR = re.compile(r"(?<!\d)(1[3-9]|2[0-5])\d\d(?!\d)")


def with_years(texts: Sequence[str]) -> list[str]:
    """The texts that hold a year, if nearly all do: "Sales 2020", "Sales 2021", or "2020 Hiver"."""
    dated = [text for text in dict.fromkeys(texts) if _YEAR.search(text)]
    return dated if len(dated) >= max(FEWEST_LABELS, _NEARLY_ALL * len(set(texts))) else []


def divide_years(labels: Sequence[str]) -> bool:
    """Whether labels that hold a year name parts of it, as "Maret 2020" does and "Sales 2020" does not."""
    rests = {_YEAR.sub("", label) for label in labels}
    return len(rests) >= FEWEST_LABELS


def numbered_alike(texts: Sequence[str]) -> list[str]:
    """The texts that differ only in a number, if that counts from 1: "P01", "P02", "P03", "P04"."""
    labels = _differing_in_numbers(texts)
    numbers = [_numbers_in(label) for label in labels]
    return labels if sorted(numbers) == [[number + 1] for number in range(len(labels))] else []


def counted_in_rounds(texts: Sequence[str]) -> list[str]:
    """The texts that differ only in numbers, if one of those goes round as months do: "R2.12", "R3.1"."""
    labels = _differing_in_numbers(texts)
    for numbers in zip(*map(_numbers_in, labels), strict=True):
        steps_of_one = sum(abs(later - earlier) == 1 for earlier, later in pairwise(numbers))
        comes_again = FEWEST_LABELS <= len(set(numbers)) < len(numbers)
        if comes_again and steps_of_one >= _NEARLY_ALL * (len(numbers) - 1):
            return labels
    return []


def _differing_in_numbers(texts: Sequence[str]) -> list[str]:
    """The largest group of texts that are the same but for their numbers, if it has enough."""
    groups = defaultdict(list)
    for text in dict.fromkeys(texts):
        groups[_NUMBER.sub("9", text)].append(text)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) >= FEWEST_LABELS else []


def _numbers_in(text: str) -> list[int]:
    return [int(digits) for digits in _NUMBER.findall(text)]


def language_of_labels(texts: Sequence[str], so_far: str, headed_in_english: bool) -> str | None:
    """The language in which a line of texts are periods, if it reads more of them than that found so far."""
    if len(texts) < FEWEST_LABELS or (headed_in_english and _are_plain_names(texts, so_far)):
        return None
    labels, languages = _worth_trying(texts)
    shapes = Counter(map(shape_of, labels))

    def count_read(language: str) -> int:
        return sum(count for shape, count in shapes.items() if form_of(shape, language))

    best = None
    most = count_read(so_far)
    for language in languages:
        if most == len(labels):
            break
        count = count_read(language)
        if count > most:
            best = language
            most = count
        # Among bare words, all but the twelve months are headings and totals.
        if count == _MONTHS and len(labels) <= _MONTHS + _MOST_OTHERS and not with_years(labels):
            break
    needed = max(FEWEST_LABELS, min(_NEARLY_ALL * len(labels), len(labels) - _MOST_OTHERS))
    return best if most >= needed else None


def _are_plain_names(texts: Sequence[str], language: str) -> bool:
    """Whether nothing hints at months, as in Year, Tea, Coffee. An English file then need not wait."""
    letters = "".join(texts)
    if not letters.isascii() or any(map(str.isdigit, letters)) or role_of(texts[0]) == "month":
        return False
    return not any(form_of(text, language) for text in set(texts))


def _worth_trying(texts: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The texts that may be periods, and the languages to try. The likelier they are, the more languages."""
    different = list(dict.fromkeys(texts))
    is_foreign = any(char.isalpha() and not char.isascii() for char in "".join(different))
    if dated := with_years(different):
        return (dated, every_language()) if _have_few_wordings(dated) else ([], [])
    if numbered := numbered_alike(different):
        if is_foreign:
            return numbered, every_language()
        return (numbered, LANGUAGES) if len(numbered) == FEWEST_LABELS else ([], [])
    if is_foreign:
        may_be_seasons = FEWEST_LABELS <= len(different) <= _MOST_FOREIGN_LABELS
    else:
        may_be_seasons = _MONTHS <= len(_wordings(different)) <= _MONTHS + _MOST_OTHERS
    return (different, every_language()) if may_be_seasons else ([], [])


def _have_few_wordings(dated: Sequence[str]) -> bool:
    """Whether labels such as "Maret 2020" part their years, with no more words than a year has months."""
    return divide_years(dated) and 0 < len(_wordings(dated)) <= _MONTHS + _MOST_OTHERS


def _wordings(texts: Sequence[str]) -> set[str]:
    """What the texts are without their numbers. "Maret-20" and "Maret-21" have one wording."""
    return {"".join(filter(str.isalpha, text)) for text in texts} - {""}
