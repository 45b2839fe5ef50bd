"""The period that --start names."""

import re
from dataclasses import dataclass
from datetime import datetime

from sheetgen.core.errors import SheetgenError, spell
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.stamps import NO_YEAR, read_stamps
from sheetgen.reading.settings import Settings


@dataclass(frozen=True)
class Start:
    grain: Grain
    #: None where only a season is named, as in Q3 or March.
    moment: datetime | None
    season: int


def start_of(settings: Settings) -> Start:
    text = re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", settings.start or "").replace("\0", "")
    stamps = read_stamps([text], dayfirst=settings.dayfirst, place=lambda _: spell("start"))
    moments, valid = stamps.moments()
    grain, year = Grain(stamps.grain[0]), int(stamps.year[0])
    if not valid[0] or 0 <= year < 100 or (year == NO_YEAR and grain == Grain.DAY):
        raise SheetgenError(
            f"{spell('start', settings.start)} is not a period. "
            "Write it like 2020-01, 2020Q1, 2020-W05 or 2020-01-31.",
            option="start",
        )
    return Start(grain, None if year == NO_YEAR else moment_of(int(moments[0])), int(stamps.season[0]))
