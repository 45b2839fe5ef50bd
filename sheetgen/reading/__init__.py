"""Files and Python objects in, a regular `Series` out."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from sheetgen import timeline
from sheetgen.errors import SheetgenError
from sheetgen.reading.description import describe
from sheetgen.reading.examples import EXAMPLES, example
from sheetgen.series import Series

__all__ = ["EXAMPLES", "describe", "example", "read"]


def read(data: Any, *, period: int | None = None, gaps: str | None = None, **options: Any) -> Series:
    """Read a plain table of dates and values, a pandas object or a sequence."""
    if isinstance(data, Series):
        return replace(data, period=period) if period else data
    source, name, dates = "", "Value", []
    if isinstance(data, str | Path):
        source = Path(data).name
        if not Path(data).is_file():
            raise SheetgenError(f"There is no file {data}.")
        if source.endswith(".xlsx"):
            from python_calamine import load_workbook

            rows = [
                [str(cell) for cell in row] for row in load_workbook(data).get_sheet_by_index(0).to_python()
            ]
        else:
            import csv

            rows = list(csv.reader(Path(data).read_text("utf-8-sig").splitlines()))
        name, data = rows[0][-1], [float(row[-1] or "nan") for row in rows[1:]]
        dates = [row[0] for row in rows[1:3] if len(row) > 1]
    elif hasattr(data, "iloc"):
        if data.ndim == 2:
            data = (data.set_index(data.columns[0]) if data.shape[1] > 1 else data).iloc[:, -1]
        name = str(data.name or name)
        index = data.index.to_timestamp() if hasattr(data.index, "to_timestamp") else data.index
        dates = [] if index.dtype.kind == "i" else [str(moment) for moment in index[:2]]
    if not dates:
        return Series(data, period, name=name, source=source, gaps=gaps)
    from datetime import datetime

    first, second = (datetime.fromisoformat(d + "-01" * (len(d) == 7)) for d in dates)
    days = (second - first).days
    steps = {"yearly": 360, "quarterly": 85, "monthly": 28, "weekly": 7, "daily": 1, "hourly": 0}
    frequency = next(key for key, least in steps.items() if days >= least)
    start = timeline.advance(first, frequency, 0)
    return Series(data, period or timeline.PERIODS[frequency], frequency, start, 1, name, source, (), gaps)
