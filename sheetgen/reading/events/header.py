"""Takes the rows of a list of events, and finds its header and what each heading means.

A list may have titles above it, headings in any language, or no header at all.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from sheetgen.reading.cells.words import is_code, is_counter, role_of, spaced, words_in
from sheetgen.reading.events.dates import DATE_IN_DIGITS, is_date, is_like_date, is_serial
from sheetgen.reading.events.lengths import Length, length_named

#: The header is sought in this many rows, which leaves room for titles above it.
TITLE_ROWS = 50
#: Only so many characters of a heading are read, and a cell with more words than this is a title.
_LONGEST_HEADING = 80
_MOST_WORDS = 5

#: The rows that are not empty, by their place in the grid.
Rows = dict[int, list[str]]


class Role(Enum):
    """What a heading says that its column holds, if that is not a `Length`."""

    FIRST = auto()
    LAST = auto()
    #: A date that is not said to be the first or the last.
    DATE = auto()
    NAME = auto()
    EVENT = auto()
    DESCRIPTION = auto()
    #: Something that is no part of the event, such as a note, a code or the day on which it was entered.
    ASIDE = auto()


Meaning = Role | Length | None
DATE_ROLES = (Role.FIRST, Role.DATE, Role.LAST)

#: A heading has the first role that any of its words has, so "Event start" is a first date.
_WORDS = {
    Role.ASIDE: "note notes comment comments remark remarks created updated modified added entered booked "
    "announced approved notiz bemerkung kommentar remarque commentaire nota notas opmerking",
    Role.LAST: "last end ends ending finish stop to until till through thru bis ende enddatum fin au hasta "
    "fine fim ate tot einde eind einddatum slut slutdatum til koniec конец окончание 終了日 结束日期",
    Role.FIRST: "first start starts starting begin begins beginning from von ab beginn anfang startdatum "
    "debut du desde inicio inizio dal van begindatum fran fra od poczatek начало 開始日 开始日期",
    Role.NAME: "name names title label subject nom nombre nome naam namn navn nimi nazwa nazev bezeichnung "
    "titel libelle название 名前 名称",
    Role.EVENT: "event events holiday holidays promotion promo campaign occasion what ereignis veranstaltung "
    "aktion anlass feiertag evenement evento wydarzenie событие イベント 事件",
    Role.DESCRIPTION: "description beschreibung descripcion descrizione descricao omschrijving opis",
}


class Top(NamedTuple):
    """The rows at which a list starts."""

    #: None if there is no header.
    header: int | None
    first_event: int


def meaning_of(heading: str) -> Meaning:
    """What a heading says that its column holds. None if it is unknown, or is a title such as Plan 2024."""
    words = set(words_in(spaced(heading[:_LONGEST_HEADING])))
    if not words or len(words) > _MOST_WORDS or re.search(r"\d\d", heading):
        return None
    if length := length_named(words):
        return length
    if is_code(heading) or _heads_row_numbers(heading):
        return Role.ASIDE
    role = next((role for role, known in _WORDS.items() if words.intersection(known.split())), None)
    if role_of(heading) == "date" and role not in (Role.ASIDE, Role.FIRST, Role.LAST):
        return Role.DATE  # As in "Event date".
    return role


def _heads_row_numbers(heading: str) -> bool:
    """As "No." does. A program calls any column that has no name "index" or "Column1", dates included."""
    is_made_up = heading.startswith(("index", "Col"))
    return is_counter(heading) and not role_of(heading) and not is_made_up


def top_of(rows: Rows) -> Top:
    """Where the header is, if there is one, and where the events start."""
    dated = [at for at, row in rows.items() if any(is_date(cell) or is_serial(cell) for cell in row)]
    full = _full_rows(rows)
    candidates = [at for at in list(rows)[:TITLE_ROWS] if at in full]
    header = _header_by_its_words(rows, candidates, dated, full)
    if header is None:
        return _top_by_position(rows, candidates, dated)
    return Top(header, header + 1)


def _full_rows(rows: Rows) -> set[int]:
    """Those with two cells or more, since a title has one. In a list of one column, every row is full."""
    wide = {at for at, row in rows.items() if sum(map(bool, row)) >= 2}
    return wide or set(rows)


def _header_by_its_words(rows: Rows, candidates: list[int], dated: list[int], full: set[int]) -> int | None:
    """The row that has the most known headings, one of them for dates: `Event,Start date,End date`."""
    known = {at: _known_headings(rows[at]) for at in candidates if at not in dated}
    headers = [at for at in known if known[at]]
    first_like_an_event = min(full.intersection(dated), default=None)

    above = [at for at in headers if first_like_an_event is None or at < first_like_an_event]
    if above:
        # Of two that are as good, the lower is nearer to the events.
        return max(above, key=lambda at: (known[at], at))

    # One row above the header may look like an event, as `Exported,2024-01-05` does.
    below = [at for at in headers if known[at] > 1 and sum(other < at for other in dated) <= 1]
    return max(below, key=known.__getitem__, default=None)


def _known_headings(row: list[str]) -> int:
    """How many of a row's cells are known headings. It is 0 unless one of them heads dates."""
    meanings = [meaning for meaning in map(meaning_of, row) if meaning is not None]
    return len(meanings) if any(meaning in DATE_ROLES for meaning in meanings) else 0


def _top_by_position(rows: Rows, candidates: list[int], dated: list[int]) -> Top:
    """With no known heading, the first full row above the dates is the header: `Alkaa;Tapahtuma`."""
    mistyped = [at for at, row in rows.items() if DATE_IN_DIGITS.match(row[0])]
    first_date = min([*dated, *mistyped], default=max(rows, default=0) + 1)
    above = [at for at in candidates if at < first_date]
    if not above:
        return Top(None, first_date if dated else min(rows, default=0))

    top = above[0]
    cells_below = {cell for at, row in rows.items() if at >= first_date for cell in row if cell}
    # An event whose date is mistyped must be refused, and not be lost as a header: `1 Marhc 2024,Sale`.
    if any(is_like_date(cell) or cell.isdecimal() or cell in cells_below for cell in rows[top]):
        return Top(None, top)
    return Top(top, top + 1)
