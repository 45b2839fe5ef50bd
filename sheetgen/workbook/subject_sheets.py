"""Finds a place for each block that a workbook needs and that its template leaves out.

Such a block goes at the end of the sheet whose id is its subject, and that sheet is added if the
workbook has none. Nothing that the template laid out moves, so a course's tables keep their shape.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sheetgen.core.block_names import CHART
from sheetgen.core.safe_names import unused_name
from sheetgen.formula.blocks import Block
from sheetgen.steps.builder import FUTURE, SINGLE, TIME
from sheetgen.steps.subjects import Subject
from sheetgen.workbook import template_file
from sheetgen.workbook.choosing import LABELS, ChosenSheet, ChosenTable, Slot, position_before
from sheetgen.workbook.sheet_ids import implied_id, with_implied_ids
from sheetgen.workbook.template import Entry, SheetTemplate, TableTemplate, Template

_BEFORE_THE_FORECAST = (Subject.SEASONS, Subject.CALENDAR, Subject.SMOOTHING, Subject.ARIMA)
#: The order of the domains on a sheet: single cells, then short tables, and the long tables last.
_ORDER = {SINGLE: 0, TIME: 2, "chart": 2}
_SHORT_TABLE = 1
_LABELS = LABELS | {"chart": CHART + "period"}


def house(blocks: Iterable[Block], sheets: list[ChosenSheet], template: Template) -> Iterator[ChosenTable]:
    """Add the blocks to `sheets`, and yield each table of new columns for the caller to place."""
    by_subject: dict[str, list[Block]] = defaultdict(list)
    for block in blocks:
        if block.home:
            by_subject[block.home.sheet].append(block)
    for subject, members in by_subject.items():
        sheet = _sheet_of(subject, sheets) or _add_sheet(subject, sheets, template)
        for (domain, title), names in _grouped(members):
            if _continues_last_table(sheet, domain):
                table = _table(names, domain, title)
                sheet.tables[-1].slots += table.slots
            else:
                table = _table([_LABELS.get(domain, ""), *names], domain, title)
                sheet.tables.append(table)
            yield table


def _grouped(blocks: list[Block]) -> list[tuple[tuple[str, str], list[str]]]:
    """The names in each table, by its domain and title. Only single cells are parted under titles."""
    tables: dict[tuple[str, str], list[str]] = defaultdict(list)
    for block in blocks:
        title = block.home.table if block.home and block.domain == SINGLE else ""
        tables[block.domain, title].append(block.name)
    return sorted(tables.items(), key=lambda table: _ORDER.get(table[0][0], _SHORT_TABLE))


def _continues_last_table(sheet: ChosenSheet, domain: str) -> bool:
    """Columns by period or by forecast join a table of that kind which ends the sheet."""
    return domain in (TIME, FUTURE) and bool(sheet.tables) and sheet.tables[-1].domain == domain


def _table(names: list[str], domain: str, title: str) -> ChosenTable:
    entries = tuple(Entry(name) for name in dict.fromkeys(names) if name)
    return ChosenTable(TableTemplate(entries, title), domain, [Slot(entry, entry.name) for entry in entries])


def _sheet_of(subject: str, sheets: list[ChosenSheet]) -> ChosenSheet | None:
    return next((chosen for chosen in sheets if _takes(chosen.sheet, subject)), None)


def _takes(sheet: SheetTemplate, subject: str) -> bool:
    """A summary has to fit on one page, so it takes nothing."""
    return sheet.id == subject and not sheet.summary


def _add_sheet(subject: str, sheets: list[ChosenSheet], template: Template) -> ChosenSheet:
    """Insert an empty sheet for the subject, in the order of the steps."""
    form = next(sheet for sheet in template_file.part("subjects").sheet if sheet.id == subject)
    # The template may have named such a sheet, although none of its tables exists under these options.
    own = (sheet for sheet in with_implied_ids(template.sheet) if _takes(sheet, subject))
    wanted = next(own, form).name
    # The template's sheets keep their names, so after a clash the new one is "Checks (2)".
    name = unused_name(wanted, [template.about, *(chosen.sheet.name for chosen in sheets)])
    # Under a template without ids every sheet goes by its name, so "Checks (2)" has no part in the order.
    states_ids = any(sheet.id for sheet in template.sheet)
    new = ChosenSheet(replace(form, name=name, id=subject if states_ids else implied_id(name)))
    sheets.insert(position_before(_later_subjects(subject), [chosen.sheet for chosen in sheets]), new)
    return new


def _later_subjects(subject: str) -> list[Subject]:
    """The subjects whose sheets come after this one's."""
    if subject == Subject.CHART_DATA:
        return []
    if subject in _BEFORE_THE_FORECAST:
        return [Subject.FORECAST, Subject.CHECKS, Subject.CHART_DATA]
    return [Subject.CHECKS, Subject.CHART_DATA]
