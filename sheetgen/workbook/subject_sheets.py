"""A place for each block that is needed and that the template leaves out: the sheet of its subject."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sheetgen.core.safe_names import unused_name
from sheetgen.formula.blocks import Block
from sheetgen.steps.builder import FUTURE, SINGLE, TIME
from sheetgen.workbook import template_file
from sheetgen.workbook.choosing import LABELS, ChosenSheet, ChosenTable, Slot
from sheetgen.workbook.template import Entry, SheetTemplate, TableTemplate

_BEFORE_THE_FORECAST = ("Seasons", "Calendar", "Smoothing", "ARIMA")
#: Single cells come first, and the long tables last.
_ORDER = {SINGLE: 0, TIME: 2, "chart": 2}


def house(
    known: Mapping[str, Block], missing: set[str], sheets: list[ChosenSheet], about: str
) -> Iterator[ChosenTable]:
    """Add to `sheets`, and yield the new columns for placing. Nothing that a template laid out moves."""
    groups: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for block in known.values():
        if block.name in missing and block.home:
            subject, title = block.home
            groups[subject][block.domain, title if block.domain == SINGLE else ""].append(block.name)
    for subject, tables in groups.items():
        sheet = _sheet(subject, sheets, about)
        for (domain, title), names in sorted(tables.items(), key=lambda item: _ORDER.get(item[0][0], 1)):
            beside = next((one for one in sheet.tables[-1:] if one.domain == domain in (TIME, FUTURE)), None)
            label = None if beside else "chart_period" if domain == "chart" else LABELS.get(domain)
            entries = [Entry(name) for name in dict.fromkeys([label, *names]) if name]
            table = ChosenTable(
                TableTemplate(tuple(entries), title), domain, [Slot(e, e.name) for e in entries]
            )
            yield table
            if beside:
                beside.slots += table.slots
            else:
                sheet.tables.append(table)


def _sheet(subject: str, sheets: list[ChosenSheet], about: str) -> ChosenSheet:
    """The template's own sheet of that name, or a new one in the order of the steps."""
    if own := next((one for one in sheets if one.sheet.name == subject and not one.sheet.summary), None):
        return own
    form = next(
        (one for one in template_file.part("subjects").sheet if one.name == subject),
        SheetTemplate(subject, subject),
    )
    new = ChosenSheet(replace(form, name=unused_name(subject, [about, *(one.sheet.name for one in sheets)])))
    last = [] if subject == "Chart data" else ["Checks", "Chart data"]
    last += ["Forecast"] if subject in _BEFORE_THE_FORECAST else []
    sheets.insert(
        next((at for at, one in enumerate(sheets) if at and one.sheet.name in last), len(sheets)), new
    )
    return new
