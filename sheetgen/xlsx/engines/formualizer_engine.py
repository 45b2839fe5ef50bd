"""The built-in engine. It takes the bytes of workbooks, and recalculates them inside this process.

It runs in every build, so it imports no slow library besides formualizer.
"""

import re
from collections.abc import Sequence
from typing import Any

import formualizer

from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.engines.values import EngineFailure, Values

# The bytes are trusted, and a workbook of a million rows is over the default limits.
_LIMITS = dict.fromkeys(("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), 2**40)
#: The types of result that need no converting.
_PLAIN = {float, str, bool, type(None)}
#: Excel's error for each of formualizer's kinds whose name is not simply that error's.
_CODES = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "NImpl": "#NAME?"}
_NO_MEMORY = "Recalculating the workbook ran out of memory. Close other programs, or use fewer periods."


def missing() -> None:
    return None


def recalculate_many(contents: Sequence[bytes], seconds: float | None) -> list[Values]:
    return [_Recalculated(content, seconds) for content in contents]


class _Recalculated(Values):
    """A workbook that formualizer has recalculated, and whose values it still holds."""

    def __init__(self, content: bytes, seconds: float | None) -> None:
        settings = formualizer.EvaluationConfig()
        # Loading takes most of the time and is serial, so threads gain nothing, and they make forks unsafe.
        settings.enable_parallel = False
        if seconds is not None:
            settings.max_eval_time_ms = round(seconds * 1000)
        config = formualizer.WorkbookConfig(mode=formualizer.WorkbookMode.Ephemeral, eval_config=settings)
        try:
            self._book = formualizer.Workbook.from_bytes(content, config=config, load_limits=_LIMITS)
            self._book.set_temporal_egress("serial")
            self._book.evaluate_all()
        except Exception as error:
            # The messages offer no other engine, since only the caller knows if its user can choose one.
            # formualizer has no class of error for a failed allocation, so its own words must tell.
            if isinstance(error, MemoryError) or re.search("(?i)memory|alloc", str(error)):
                raise EngineFailure(_NO_MEMORY) from error
            raise EngineFailure(
                f"The built-in engine could not recalculate the workbook ({error})."
            ) from error
        self._sheets = {name: self._book.sheet(name) for name in self._book.sheet_names}

    def column(self, sheet: str, row: int, col: int, count: int) -> list[Value]:
        if count == 0:
            return []
        area = formualizer.RangeAddress(sheet, row + 1, col + 1, row + count, col + 1)
        values = [value for (value,) in self._sheets[sheet].get_values(area)]
        return values if _PLAIN.issuperset(map(type, values)) else list(map(_plain, values))


def _plain(value: Any) -> Value:
    if value is None or isinstance(value, float | str | bool):
        return value
    if isinstance(value, dict):
        kind = value.get("kind", "Value")
        return CellError(_CODES.get(kind, f"#{kind.upper()}!"))
    return float(value)
