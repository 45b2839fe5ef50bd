"""Which row heads a list of events, and what each column holds."""

import re
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells.labels import clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.cells.words import is_code, is_counter, role_of, spaced, words_in
from sheetgen.reading.events.days import days_of, is_date, is_like_date
from sheetgen.reading.events.lengths import LENGTHS, length_named

#: Room for titles above the header.
TOP = 50
_HEADINGS = {
    "aside": "note notes comment comments remark remarks created updated modified added entered booked "
    "announced approved notiz bemerkung kommentar remarque commentaire nota notas opmerking",
    "last": "last end ends ending finish stop to until till through thru bis ende enddatum fin au hasta fine "
    "fim ate tot einde eind einddatum slut slutdatum til koniec конец окончание 終了日 结束日期",
    "first": "first start starts starting begin begins beginning from von ab beginn anfang startdatum debut "
    "du desde inicio inizio dal van begindatum fran fra od poczatek начало 開始日 开始日期",
    "name": "name names title label subject nom nombre nome naam namn navn nimi nazwa nazev bezeichnung "
    "titel libelle название 名前 名称",
    "event": "event events holiday holidays promotion promo campaign occasion what ereignis veranstaltung "
    "aktion anlass feiertag evenement evento wydarzenie событие イベント 事件",
    "description": "description beschreibung descripcion descrizione descricao omschrijving opis",
}
_NAMING = ("name", "event", "description")
_DATING = ("first", "date", "last")
NUMERIC = re.compile(r"\d+[-/.]\d+[-/.]\d")
SERIAL = re.compile(r"[2-7]\d{4}(\.\d+)?")


class Layout(NamedTuple):
    """The columns that matter."""

    first: int
    last: int | None
    name: int | None
    #: Those that say how long an event lasts, with one of LENGTHS.
    lengths: dict[int, str]
    #: Those that hold something which no heading explains.
    unheaded: list[int]


def _heading(cell: str) -> str | None:
    """What a heading says that its column holds."""
    words = set(words_in(spaced(cell[:80])))
    if not words or len(words) > 5 or re.search(r"\d\d", cell):
        return None
    if length := length_named(words):
        return length
    if is_code(cell) or (is_counter(cell) and not role_of(cell) and not cell.startswith(("index", "Col"))):
        return "aside"
    said = next((role for role, known in _HEADINGS.items() if words.intersection(known.split())), None)
    return "date" if role_of(cell) == "date" and said not in ("aside", "first", "last") else said


def top_of(rows: dict[int, list[str]]) -> tuple[int | None, int]:
    """The row of the header, if there is one, and the row where the events start."""
    filled = {at: sum(map(bool, row)) for at, row in rows.items()}
    wide = min(2, max(filled.values(), default=0))
    dated = [at for at, row in rows.items() if any(is_date(cell) or SERIAL.fullmatch(cell) for cell in row)]
    full = [at for at in list(rows)[:TOP] if filled[at] >= wide]
    start = next((at for at in dated if filled[at] >= wide), max(rows, default=0) + 1)
    known = {at: sum(_heading(cell) is not None for cell in rows[at]) for at in full if at not in dated}
    for at in sorted(known, key=lambda at: (at > start, -known[at], -at if at < start else at)):
        # A title may hold a date too, such as that of the export.
        dates_above = sum(one < at for one in dated)
        names_dates = any(_heading(cell) in _DATING for cell in rows[at])
        if names_dates and (at < start or (known[at] > 1 and dates_above < 2)):
            return at, at + 1
    # Headings in an unknown language: the first full row, unless it is an event with a mistyped date.
    start = min([start, *dated, *(at for at, row in rows.items() if NUMERIC.match(row[0]))])
    below = {cell for at, row in rows.items() if at >= start for cell in row if cell}
    above = [at for at in full if at < start]
    if above and not any(is_like_date(cell) or cell.isdecimal() or cell in below for cell in rows[above[0]]):
        return above[0], above[0] + 1
    return None, above[0] if above else start if dated else min(rows, default=0)


def layout_of(header: list[str], rows: list[list[str]]) -> Layout:
    columns = [list(column) for column in zip(*rows, strict=True)]
    said = [_heading(cell) for cell in header] or [None] * len(columns)
    said = [
        "date" if role in LENGTHS and any(map(is_date, columns[at])) else role for at, role in enumerate(said)
    ]
    free = [at for at, cells in enumerate(columns) if said[at] not in ("aside", *LENGTHS) and any(cells)]
    free = [at for at in free if not all(clock_of(shape_of(cell)) for cell in columns[at] if cell)]
    dates = [at for at in free if said[at] in _DATING]
    if "first" in said and [said[at] for at in dates] == ["last"]:
        dates.append(said.index("first"))
    if len(dates) < 2:
        dates += [at for at in free if not said[at] and _holds_dates(columns, at)]
    serials = [at for at in free if all(SERIAL.fullmatch(cell) for cell in columns[at] if cell)]
    dates = sorted(dates) or [at for at in free if _holds_dates(columns, at)] or serials
    dates = dates or [at for at, role in enumerate(said) if role in _DATING][:1]
    dates = dates or [at for at in free if any(map(is_like_date, columns[at]))][:1] or free[:1] or [0]
    if len(dates) > 2 and not header and len(free) == 3:
        dates.pop()  # The names look like dates.
    if len(dates) > 2:
        dates = [at for at in dates if said[at] in ("first", "last")]
        if len(dates) != 2:
            raise SheetgenError("More than two columns hold dates. Head the right ones First and Last.")
    if len(dates) == 2 and _runs_back(
        [said[at] for at in dates], [columns[at] for at in dates], bool(header)
    ):
        dates.reverse()

    def unlikeliness(at: int) -> tuple[int, bool, bool, bool]:
        cells = columns[at]
        worded = any(map(_is_worded, cells))
        rank = _NAMING.index(role) if (role := said[at]) in _NAMING else len(_NAMING)
        return rank, not worded, _holds_weekdays(cells), 2 * cells.count("") > len(cells)

    # With nothing else to go by, a full column of notes or codes tells the events apart.
    asides = [at for at, role in enumerate(said) if role == "aside" and all(map(_is_worded, columns[at]))]
    name = min([at for at in free if at not in dates] or asides, key=unlikeliness, default=None)
    lengths = {at: role for at, role in enumerate(said) if role in LENGTHS}
    # A weekday or a row's number says nothing more of an event.
    rest = [at for at in free if at not in (*dates, name) and not _holds_weekdays(columns[at])]
    numbered = len(rows) > 1 and columns[0] in ([str(at + one) for at in range(len(rows))] for one in (0, 1))
    unheaded = [at for at in rest if not any(header[at:]) and not (at == 0 and numbered)]
    return Layout(dates[0], dates[1] if len(dates) > 1 else None, name, lengths, unheaded)


def _is_worded(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_date(cell)


def _holds_weekdays(cells: list[str]) -> bool:
    return all((form := form_of(shape_of(cell), ENGLISH)) and "k" in form.orders for cell in cells)


def _holds_dates(columns: list[list[str]], at: int) -> bool:
    """Half of the cells are dates, or one is that stands between a date and another cell."""
    cells = list(filter(None, columns[at]))
    between = zip(*columns[at - 1 : at + 2], strict=True) if 0 < at < len(columns) - 1 else ()
    return 2 * sum(map(is_date, cells)) >= len(cells) or any(
        after and is_date(before) and is_date(cell) for before, cell, after in between
    )


def _runs_back(said: list[str | None], columns: list[list[str]], headed: bool) -> bool:
    """Whether the last dates stand to the left of the first."""
    if {"first", "last"}.intersection(said):
        return said[0] == "last" or (said[1] == "first" and said[0] != "first")
    pairs = [
        (left[0], right[0])
        for one, other in zip(*columns, strict=True)
        for order in (True, False)
        if (left := days_of(one, order)) and (right := days_of(other, order))
    ]
    back = {pair for pair in pairs if pair[0] > pair[1]}
    return headed and all(columns[1]) and len(back) > 1 and all(left >= right for left, right in pairs)
