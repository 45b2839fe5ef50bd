"""The user's own events: a date, or a first and a last date, and a name."""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from sheetgen.core.errors import SheetgenError, spell
from sheetgen.core.text import cleaned, printable
from sheetgen.reading.cells.labels import clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH, LANGUAGES, language_of
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.cells.words import fold, is_code, is_counter, role_of
from sheetgen.reading.encoding import decode
from sheetgen.reading.grid.delimited import grids_from_text
from sheetgen.reading.grid.grid import UNCALCULATED, Grid, plain, text_of
from sheetgen.reading.settings import Settings, settings_from
from sheetgen.reading.source import COMPOUND, ZIP, is_file, load, name_of

MAX_ROWS = 5000
LONGEST_NAME = 100
#: Spreadsheets disagree about the days before this one.
EARLIEST = date(1900, 3, 1)
_UNNAMED = "Event"
#: Room for titles above the header.
_TOP = 50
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
_THROUGH = re.compile(r" (?:to|until|through|bis|au) |\.\.|[-–—/]", re.IGNORECASE)
_NUMERIC = re.compile(r"\d+[-/.]\d+[-/.]\d")
_SERIAL = re.compile(r"[2-7]\d{4}(\.\d+)?")


class Event(NamedTuple):
    """A named stretch of days, with both ends included."""

    first: date
    last: date
    name: str


class _Entry(NamedTuple):
    """An event as it was typed. `name` is None where the source has no names."""

    place: str
    first: str
    last: str
    name: str | None


class _Layout(NamedTuple):
    """The columns that matter."""

    first: int
    last: int | None
    name: int | None


def read_events(
    source: Any, *, dayfirst: bool | None = None, monthfirst: bool | None = None, encoding: str | None = None
) -> tuple[Event, ...]:
    """The events in a file, a DataFrame, or rows of (date, name) or (first, last, name), by first date."""
    settings = settings_from(dayfirst=dayfirst, monthfirst=monthfirst, encoding=encoding)
    if isinstance(source, tuple) and all(isinstance(one, Event) for one in source):
        return source
    try:
        entries = _entries(source, settings)
        if len(entries) > MAX_ROWS:
            raise _too_many()
        return _merged(_events(entries, settings.dayfirst))
    except SheetgenError as error:
        # The other options that the reader's stages suggest apply to the data alone.
        if error.option not in ("dayfirst", "encoding"):
            said = str(_too_many() if error.option == "aggregate" else error)
            error = SheetgenError(said.partition(" Or name another sheet")[0], option="events")
        raise error.at((name_of(source) if is_file(source) else "") or "Events") from None


def _too_many() -> SheetgenError:
    return SheetgenError(
        f"There are more than {MAX_ROWS:,} rows. Give a run of days as a first and last date."
    )


# From the source to entries.


def _entries(source: Any, settings: Settings) -> list[_Entry]:
    if is_file(source):
        return [entry for grid in _grids(load(source), settings) for entry in _listed(grid)]
    if hasattr(source, "iloc"):
        numbered = source.index.dtype.kind in "iu"
        source = source.to_frame() if source.ndim == 1 else source
        frame = source if numbered else source.reset_index(allow_duplicates=True)
        frame = frame.iloc[: MAX_ROWS + _TOP + 1]
        columns = [[str(name), *map(_text, cells)] for name, cells in frame.items()]
        return _listed(Grid(columns, first_row=0, in_memory=True))
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise SheetgenError("Give a file, a DataFrame, or rows of (date, name) or (first, last, name).")
    items = source.items() if isinstance(source, Mapping) else source
    return [_item(item, f"row {at}") for at, item in enumerate(islice(items, MAX_ROWS + 1), 1)]


def _item(item: Any, place: str) -> _Entry:
    match list(item) if isinstance(item, Iterable) and not isinstance(item, str | Mapping) else [item]:
        case [first]:
            return _Entry(place, _text(first), "", None)
        case [first, date() as last]:
            return _Entry(place, _text(first), _text(last), None)
        case [first, name] if not isinstance(name, list | tuple):
            return _Entry(place, _text(first), "", _text(name))
        case [first, last, name]:
            return _Entry(place, _text(first), _text(last), _text(name))
    raise SheetgenError(
        f"In {place}, give (date, name) or (first, last, name), not {printable(repr(item), 80)}."
    )


def _text(value: Any) -> str:
    kind = type(value).__name__
    if kind in ("NAType", "NaTType") or (kind.startswith(("float", "datetime64")) and value != value):
        return ""
    if kind == "Period":
        return f"{value.start_time.date()} to {value.end_time.date()}"
    return text_of(value.date() if isinstance(value, datetime) else value).strip()


def _grids(content: bytes | str, settings: Settings) -> list[Grid]:
    if isinstance(content, bytes) and content.startswith((ZIP, COMPOUND)):
        from sheetgen.reading.grid.workbooks import grids_from_workbook

        return _events_sheet([grid for grid in grids_from_workbook(content, settings) if not grid.hidden])
    text = decode(content, settings.encoding)[0] if isinstance(content, bytes) else content
    text = text.lstrip("\ufeff")
    lines = re.split(r"\r*\n|\r", text)
    if sum(bool(line.strip(",;|\t ")) for line in lines) > 4 * MAX_ROWS:
        raise _too_many()
    if not text.strip():
        raise SheetgenError("The file is empty. Give each event a row with a date and a name.")
    # The reader finds a separator by the numbers between them. Here the dates decide.
    marks = sorted((mark for mark in "\t;|," if mark in text), key=lambda mark: _lacking(mark, lines))
    splits = [
        [
            replace(grid, first_row=grid.first_row - 1)
            for grid in grids_from_text(f"sep={mark}\n{text}", settings)
        ]
        for mark in marks or "\t"
    ]
    best = max(splits, key=lambda grids: sum(map(_dated_rows, grids)))
    if (dated := sum(map(_dated_rows, best))) < sum(map(bool, lines)) - 1 or not dated:
        rows = [_words(plain(line)) for line in lines]
        if sum(bool(row[0]) for row in rows) > dated:
            return [_spaced(rows)]
    return best


def _lacking(mark: str, lines: list[str]) -> int:
    return sum(mark not in line for line in lines)


def _words(line: str) -> list[str]:
    """The first date, last date and name in a line that only spaces part."""
    dates: list[str] = []
    line = line.strip()
    while len(dates) < 2:
        cuts = [gap.span() for gap in re.finditer(r":?\s+(?:[-–] )?|$", line)]
        ends = [(line[:start], line[end:]) for start, end in reversed(cuts[:8])]
        starts = [(line[end:], line[:start]) for start, end in cuts[-8:]]
        found = next((pair for pair in ends if _is_date(pair[0])), None)
        ending = None if found else next((pair for pair in starts if _is_date(pair[0])), None)
        # A month after a whole date belongs to the name.
        if not (pair := found or ending) or (dates and len(re.findall(r"\w+", pair[0])) < 3 and ending):
            break
        dates.insert(0 if ending else len(dates), pair[0])
        line = pair[1].strip()
    return [*[*dates, "", ""][:2], line]


def _spaced(rows: list[list[str]]) -> Grid:
    """A line with no date stays whole, so that it is a title or else is shown as it was typed."""
    rows = [row if row[0] else [row[2], "", ""] for row in rows]
    return Grid([list(column) for column in zip(*rows, strict=True)], separator=" ")


def _events_sheet(grids: list[Grid]) -> list[Grid]:
    named = [grid for grid in grids if fold(grid.sheet) == "events"]
    grids = named or [grid for grid in grids if _dated_rows(grid)] or grids[:1]
    if len(sheets := list(dict.fromkeys(grid.sheet for grid in grids))) > 1:
        raise SheetgenError(
            f"Sheets {sheets[0]!r} and {sheets[1]!r} both hold dates. Name one of them Events."
        )
    return grids


def _dated_rows(grid: Grid) -> int:
    return sum(any(map(_is_date, grid.row(at))) for at in range(min(grid.height, 4 * MAX_ROWS)))


# From a grid to entries.


def _listed(grid: Grid) -> list[_Entry]:
    rows = {at: row for at in range(grid.height) if any(row := grid.row(at)) and not _is_comment(row)}
    if len(rows) > MAX_ROWS + _TOP:
        raise _too_many()
    head, start = (0, 1) if grid.in_memory else _top(rows)
    header = rows.get(head, []) if head is not None else []
    body = {at: row for at, row in rows.items() if at >= start and row != header}
    if not body:
        return []
    layout = _layout(header, list(body.values()))
    entries = []
    for at, row in body.items():
        first, last, name = (row[column] if column is not None else "" for column in layout)
        if last and not name and layout.name == (layout.last or 0) + 1 and not _is_like_date(last):
            last, name = "", last  # A one-day row may leave out the cell of the last date.
        if _SERIAL.fullmatch(first):
            first = _from_serial(first, grid)
        if _SERIAL.fullmatch(last):
            last = _from_serial(last, grid)
        place = f"sheet {grid.sheet!r}, {grid.row_name(at)}" if grid.sheet else grid.row_name(at)
        if grid.separator and any(_words(line)[0] or _NUMERIC.search(line) for line in name.split("\n")[1:]):
            raise SheetgenError(f"In {place}, a name does not end. Look there for a stray quotation mark.")
        if first or last or name:
            entries.append(_Entry(place, first, last, None if layout.name is None else name))
    return entries


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("# ") and not any(map(_is_date, row))


def _from_serial(cell: str, grid: Grid) -> str:
    zero = date(1904, 1, 1) if grid.date1904 else date(1899, 12, 30)
    return date.fromordinal(zero.toordinal() + int(float(cell))).isoformat()


def _heading(cell: str) -> str | None:
    """What a heading says that its column holds."""
    words = set(re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:80]))))
    if not words or len(words) > 5 or re.search(r"\d\d", cell):
        return None
    if is_code(cell) or (is_counter(cell) and not role_of(cell) and not cell.startswith(("index", "Col"))):
        return "aside"
    said = next((role for role, known in _HEADINGS.items() if words.intersection(known.split())), None)
    return "date" if role_of(cell) == "date" and said not in ("aside", "first", "last") else said


def _top(rows: dict[int, list[str]]) -> tuple[int | None, int]:
    """The row of the header, if there is one, and the row where the events start."""
    filled = {at: sum(map(bool, row)) for at, row in rows.items()}
    wide = min(2, max(filled.values(), default=0))
    dated = [at for at, row in rows.items() if any(_is_date(cell) or _SERIAL.fullmatch(cell) for cell in row)]
    full = [at for at in list(rows)[:_TOP] if filled[at] >= wide]
    start = next((at for at in dated if filled[at] >= wide), max(rows, default=0) + 1)
    known = {at: sum(_heading(cell) is not None for cell in rows[at]) for at in full if at not in dated}
    for at in sorted(known, key=lambda at: (at > start, -known[at], -at if at < start else at)):
        # A title may hold a date too, such as that of the export.
        dates_above = sum(one < at for one in dated)
        names_dates = any(_heading(cell) in _DATING for cell in rows[at])
        if names_dates and (at < start or (known[at] > 1 and dates_above < 2)):
            return at, at + 1
    # Headings in an unknown language: the first full row, unless it is an event with a mistyped date.
    start = min([start, *dated, *(at for at, row in rows.items() if _NUMERIC.match(row[0]))])
    below = {cell for at, row in rows.items() if at >= start for cell in row if cell}
    above = [at for at in full if at < start]
    if above and not any(_is_like_date(cell) or cell in below for cell in rows[above[0]]):
        return above[0], above[0] + 1
    return None, above[0] if above else start if dated else min(rows, default=0)


def _layout(header: list[str], rows: list[list[str]]) -> _Layout:
    columns = [list(column) for column in zip(*rows, strict=True)]
    said = [_heading(cell) for cell in header] or [None] * len(columns)
    free = [at for at, cells in enumerate(columns) if said[at] != "aside" and any(cells)]
    free = [at for at in free if not all(clock_of(shape_of(cell)) for cell in columns[at] if cell)]
    dates = [at for at in free if said[at] in _DATING]
    if "first" in said and [said[at] for at in dates] == ["last"]:
        dates.append(said.index("first"))
    if len(dates) < 2:
        dates += [at for at in free if not said[at] and _holds_dates(columns, at)]
    serials = [at for at in free if all(_SERIAL.fullmatch(cell) for cell in columns[at] if cell)]
    dates = sorted(dates) or [at for at in free if _holds_dates(columns, at)] or serials
    dates = dates or [at for at, role in enumerate(said) if role in _DATING][:1]
    dates = dates or [at for at in free if any(map(_is_like_date, columns[at]))][:1] or free[:1] or [0]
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
    return _Layout(dates[0], dates[1] if len(dates) > 1 else None, name)


def _is_worded(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not _is_date(cell)


def _holds_weekdays(cells: list[str]) -> bool:
    return all((form := form_of(shape_of(cell), ENGLISH)) and "k" in form.orders for cell in cells)


def _holds_dates(columns: list[list[str]], at: int) -> bool:
    """Half of the cells are dates, or one is that stands between a date and another cell."""
    cells = list(filter(None, columns[at]))
    between = zip(*columns[at - 1 : at + 2], strict=True) if 0 < at < len(columns) - 1 else ()
    return 2 * sum(map(_is_date, cells)) >= len(cells) or any(
        after and _is_date(before) and _is_date(cell) for before, cell, after in between
    )


def _runs_back(said: list[str | None], columns: list[list[str]], headed: bool) -> bool:
    """Whether the last dates stand to the left of the first."""
    if {"first", "last"}.intersection(said):
        return said[0] == "last" or (said[1] == "first" and said[0] != "first")
    pairs = [
        (left[0], right[0])
        for one, other in zip(*columns, strict=True)
        for order in ("dmy", "mdy")
        if (left := _span(one, order)) and (right := _span(other, order))
    ]
    back = {pair for pair in pairs if pair[0] > pair[1]}
    return headed and all(columns[1]) and len(back) > 1 and all(left >= right for left, right in pairs)


# From entries to events.


@lru_cache(maxsize=1024)
def _language(shape: str) -> str | None:
    """The first language in which cells of this shape are dates."""
    if "99" not in shape or re.match(r"week [a-z]|w/", shape, re.IGNORECASE):
        return None
    worded = re.search(r"[^\W\d_]{3}", shape)
    for language in LANGUAGES if worded else [ENGLISH]:
        form = form_of(shape, language)
        # Mar 24 could be a day or a month.
        if form and (len(order := next(iter(form.orders))) == 3 or (len(order) == 2 and "9999" in shape)):
            return language
    return None


def _ends(cell: str) -> list[str]:
    """The date in a cell, or the two of a range. Empty if it has none."""
    if len(cell) > 80:
        return []
    for mark in _THROUGH.finditer(cell):
        ends = [cell[: mark.start()].strip(), cell[mark.end() :].strip()]
        if all(_language(shape_of(end)) for end in ends):
            return ends
    return [cell] if _language(shape_of(cell)) else []


def _is_date(cell: str) -> bool:
    """Whether a cell is written as dates are, even if there is no such day."""
    return bool(_ends(cell)) and (not cell.isdecimal() or cell.startswith(("19", "20")))


def _is_like_date(cell: str) -> bool:
    return bool(re.match(r"\d+\W+\w+\W+\d|\d+[-/.]\d|\w+\W+\d\d?\b|\d\d? \w", cell)) or _is_date(cell)


def _span(cell: str, order: str, language: str = ENGLISH) -> tuple[date, date] | None:
    """The first and last day that a cell covers, with its numbers in this order if that is in doubt."""
    try:
        spans = [_period(end, order, language) for end in _ends(cell)]
    except ValueError:
        return None
    return (spans[0][0], spans[-1][1]) if spans else None


def _period(cell: str, order: str, language: str) -> tuple[date, date]:
    shape = shape_of(cell)
    form = form_of(shape, language) or form_of(shape, _language(shape) or ENGLISH)
    assert form
    places = form.orders.get(order) or next(iter(form.orders.values()))
    part = {letter: int(cell[at]) if isinstance(at, slice) else at for letter, at in places.items()}
    year = part.pop("y")
    if isinstance(at := places["y"], slice) and at.stop - at.start <= 2:
        year += 2000 if year < 69 else 1900
    if "d" in part:
        return (date(year, part["m"], part["d"]),) * 2
    if "w" in part:
        return date.fromisocalendar(year, part["w"], 1), date.fromisocalendar(year, part["w"], 7)
    letter, number = part.popitem()
    length = {"m": 1, "q": 3, "h": 6}[letter]
    month = number * length
    return date(year, month - length + 1, 1), date(year, month, monthrange(year, month)[1])


def _order(cells: dict[str, str], language: str) -> str:
    """Whether the day or the month comes first. Events are irregular, so only impossible dates can tell."""
    read = {cell: (_span(cell, "dmy", language), _span(cell, "mdy", language)) for cell in cells}
    shown = {cell: f"{cell} ({place})" for cell, place in cells.items()}
    days = [shown[cell] for cell, (dmy, mdy) in read.items() if dmy and not mdy]
    months = [shown[cell] for cell, (dmy, mdy) in read.items() if mdy and not dmy]
    if short := [shown[cell] for cell in cells if re.match(r"\d\d-\d\d-\d\d\b", cell) and _span(cell, "ymd")]:
        raise SheetgenError(
            f"The year could be first or last in {short[0]}. Write it with four digits, or if it is last "
            f"use {spell('dayfirst', True)} or {spell('monthfirst', True)}.",
            option="dayfirst",
            choices=[True],
        )
    if days and months:
        raise SheetgenError(
            f"The dates mix day first and month first: {days[0]} and {months[0]}. Write all one way."
        )
    # As in the data, 01.02.2024 has the day first.
    unsure = [shown[cell] for cell, (dmy, mdy) in read.items() if dmy != mdy and cell.count(".") < 2]
    if unsure and not days and not months and all(dmy for dmy, _ in read.values()):
        raise SheetgenError(
            f"The dates could have the day or the month first, as in {unsure[0]}. "
            f"Say which with {spell('dayfirst', True)} or {spell('monthfirst', True)}.",
            option="dayfirst",
            choices=[True],
        )
    return "mdy" if months else "dmy"


def _events(entries: list[_Entry], dayfirst: bool | None) -> Iterator[Event]:
    cells: dict[str, str] = {}
    for entry in entries:
        for cell in filter(None, (entry.first, entry.last)):
            cells.setdefault(cell, entry.place)
    worded = [cell for cell in cells if any(_language(shape_of(end)) != ENGLISH for end in _ends(cell))]
    language = language_of(cells) if worded else ENGLISH
    order = _order(cells, language) if dayfirst is None else "dmy" if dayfirst else "mdy"

    def days(cell: str, place: str) -> tuple[date, date]:
        span = _span(cell, order, language)
        if span is None:
            fault = f"{printable(cell, 60)!r} is not a date" if cell else "the date is missing"
            raise SheetgenError(f"In {place}, {fault}. Write it as 2024-03-31, or a month as 2024-03.")
        if span[0] < EARLIEST:
            raise SheetgenError(f"In {place}, {cell!r} is too early. Dates start in March 1900.")
        return span

    for place, start, end, name in entries:
        first, last = days(start, place)[0], days(end or start, place)[1]
        if last < first:
            said = f"the last date, {end or last.isoformat()!r}, is before the first, {start!r}"
            raise SheetgenError(f"In {place}, {said}. Correct one of them.")
        yield Event(first, last, _UNNAMED if name is None else _name(name, place))


def _name(typed: str, place: str) -> str:
    name = re.sub(r"\s*[\t\n]\s*", " ", cleaned(typed)).strip()
    if not name or name == UNCALCULATED:
        raise SheetgenError(f"In {place}, the name is {name or 'missing'}. Type one there.")
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _merged(events: Iterable[Event]) -> tuple[Event, ...]:
    """With each name spelled as it first was, and no day under it twice."""
    named: dict[str, list[Event]] = {}
    for event in events:
        named.setdefault(event.name.casefold(), []).append(event)
    merged: list[Event] = []
    for same in named.values():
        name = same[0].name
        for first, last, _ in sorted(same):
            if merged and merged[-1].name == name and first <= merged[-1].last:
                merged[-1] = Event(merged[-1].first, max(last, merged[-1].last), name)
            else:
                merged.append(Event(first, last, name))
    return tuple(sorted(merged))
