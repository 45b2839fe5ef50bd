"""What the calendar adds to a forecast: holidays, events, a second season and trading days."""

from sheetgen.pipeline.calendars.dates import inputs_of
from sheetgen.pipeline.calendars.effects import check_forced, notes_on
from sheetgen.pipeline.calendars.listing import carried, listed

__all__ = ["carried", "check_forced", "inputs_of", "listed", "notes_on"]
