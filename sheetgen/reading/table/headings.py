"""The ways in which a line of headings can name periods."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from sheetgen.core.timeline import MONTHS
from sheetgen.reading.cells.kinds import DATE, NUMBER, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import is_total, role_of, status_of

FIRST_OF_MONTH = re.compile(r"\d{4}-\d\d-01( 00:00:00)?")
_YEAR_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)?")
_YEAR = re.compile(
    r"(?:\bFY ?(?:\d\d){1,2}|(?<!\d)(?:19|20)\d\d)(?:[-–/](?:\d\d){1,2})?(?!\d)", re.IGNORECASE
)
_INITIALS = [month[0] for month in MONTHS]
_SEASON_LETTERS = {4: "Q", 12: "M", 52: "W", 53: "W"}


class Reading(NamedTuple):
    #: DATE, SEASON or YEAR.
    kind: str
    #: The period at each place, with seasons that were bare numbers spelled out.
    labels: dict[int, str]
    #: What else each heading says, where that tells those of one year apart, as in Budget 2020.
    measures: dict[int, str] | None = None


def readings(cells: list[str], found: str) -> list[Reading]:
    """The ways in which a row could be one of periods, likeliest first."""
    ways = []
    worded = {at: cells[at] for at, kind in enumerate(found) if kind in DATE + SEASON}
    if len(worded) >= 3:
        ways.append(Reading(DATE if DATE in found else SEASON, worded))
    plain = {at: cells[at] for at, kind in enumerate(found) if kind in NUMBER + YEAR + DATE}
    plain = plain or _initials(cells)
    if years := _years(cells, found):
        ways.insert(0, years)
    if seasons := spelled_out(list(plain.values())):
        ways.append(Reading(SEASON, dict(zip(plain, seasons, strict=True))))
    elif len(plain) > 3 and not worded and _are_codes(list(plain.values()), cells[: min(plain)]):
        ways.append(Reading(DATE, plain))
    counts = plain and _count_up(list(plain.values()))
    if counts and any(role_of(cell) in ("quarter", "month") for cell in cells[: min(plain)]):
        ways.append(Reading(YEAR, plain))
    return ways


def year_and_words(cell: str) -> tuple[str, str] | None:
    """The one year that a heading names, and the rest of it."""
    if year_of(cell) is not None:
        return cell, ""
    years = _YEAR.findall(cell[:200])
    if len(years) != 1 or year_of(years[0]) is None:
        return None
    return years[0], " ".join(cell.replace(years[0], " ").split()).strip("-–_:, ")


def years_of_series(cells: Mapping[int, str]) -> dict[int, str]:
    """The years among headings that belong together: Actual 2020 and 2021 YTD, but not Budget 2022."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    # Where both 2021 and 2021 YTD are given, the plainer heading has the year.
    for words, group in sorted(_by_words(cells).items(), key=lambda item: len(item[0])):
        years = series[_subject(words)]
        known = set(map(year_of, years.values()))
        years |= {at: year for at, year in group.items() if year_of(year) not in known}

    def merit(subject: str) -> tuple[bool, bool, int, int]:
        planned = any(status_of(word) == "planned" for word in subject.split())
        own = series[subject]
        return not planned, not subject and len(own) > 1, len(own), -min(own)

    subjects = [subject for subject in series if not is_total(subject) or len(series) == 1]
    return dict(sorted(series[max(subjects, key=merit)].items())) if subjects else {}


def is_partial(heading: str) -> bool:
    """Whether a heading is that of a year so far, as 2024 YTD is."""
    words = parts[1] if (parts := year_and_words(heading)) else ""
    return "partial" in map(status_of, [words, *words.split()])


def _subject(words: str) -> str:
    """What is left of a heading's words without those that only say that its figures are real."""
    real = ("actual", "partial")
    rest = [word for word in words.split() if status_of(word) not in real]
    return "" if status_of(words) in real else " ".join(rest)


def _by_words(cells: Mapping[int, str]) -> dict[str, dict[int, str]]:
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for at, cell in cells.items():
        if parts := year_and_words(cell):
            groups[parts[1]][at] = parts[0]
    return groups


def _years(cells: list[str], found: str) -> Reading | None:
    plain = [cells[at] for at, kind in enumerate(found) if kind in NUMBER + YEAR + DATE]
    if any(year_of(cell) is None or (cell.isdecimal() and len(cell) < 4) for cell in plain):
        return None
    headings = {at: cells[at] for at, kind in enumerate(found) if kind in NUMBER + YEAR + DATE + TEXT}
    labels, measures = years_of_series(headings), None
    groups = {words: group for words, group in _by_words(headings).items() if not is_total(words)}
    named = {at: year for group in groups.values() if len(group) > 1 for at, year in group.items()}
    if "" not in groups and len(set(named.values())) < len(named) > len(labels):
        labels = dict(sorted(named.items()))
        measures = {at: words for words, group in groups.items() for at in group if at in named}
    years = dict.fromkeys(year_of(label) or 0 for label in labels.values())
    # Two-digit years may pass the turn of a century.
    steps = {later - earlier for earlier, later in pairwise(years)}
    steps = {{-99: 1, 99: -1}.get(step, step) for step in steps}
    regular = (steps <= {1, 2} or steps <= {-1, -2}) and steps & {1, -1}
    return Reading(YEAR, labels, measures) if regular else None


def _are_codes(numbers: list[str], before: list[str]) -> bool:
    """Whether numbers in a row are periods, by the word before them or by running like 202001, 202002."""
    if any(map(role_of, before)):
        return True
    return numbers == sorted(set(numbers)) and all(_YEAR_MONTH.fullmatch(number) for number in numbers)


def _initials(cells: list[str]) -> dict[int, str]:
    for at in range(min(len(cells), 5)):
        if cells[at : at + 12] == _INITIALS:
            return {at + month: str(month + 1) for month in range(12)}
    return {}


def spelled_out(cells: list[str]) -> list[str] | None:
    """1 to 4 as quarters, 1 to 12 as months, 1 to 52 as weeks, and dates that are shown as months."""
    months = {cell[5:7] for cell in cells if FIRST_OF_MONTH.fullmatch(cell)}
    if len(cells) == len(months) == 12:
        return [f"M{cell[5:7]}" for cell in cells] if max(months) == "12" else None
    if len(cells) in _SEASON_LETTERS and _count_up([cell.lstrip("0") for cell in cells]):
        return [f"{_SEASON_LETTERS[len(cells)]}{cell}" for cell in cells]
    return None


def _count_up(cells: list[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, 1))
