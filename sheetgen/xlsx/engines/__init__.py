"""Three independent ways to recalculate a workbook. None of them trusts a stored result.

They take the bytes of a workbook, and give the `Values` of its cells. The bytes must be trusted: those of
a workbook that sheetgen has just written, or the `clean_copy` of a user's.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Literal, Protocol, cast, get_args

from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.remedies import remedies_of
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.engines.values import Values

__all__ = [
    "ENGINES",
    "CellError",
    "EngineName",
    "Value",
    "Values",
    "available",
    "recalculate",
    "recalculate_many",
    "require",
    "seconds_for",
]

EngineName = Literal["formualizer", "pycel", "libreoffice"]
ENGINES: tuple[str, ...] = get_args(EngineName)


class _Engine(Protocol):
    """What the module of each engine has."""

    def missing(self) -> str | None:
        """Why the engine cannot run here and how to get it, or None if it can."""

    def recalculate_many(self, contents: Sequence[bytes], seconds: float | None) -> list[Values]: ...


def _engine(name: str) -> _Engine:
    if name not in ENGINES:
        message = f"There is no engine called {name!r}. {suggestion(str(name), ENGINES)}"
        raise SheetgenError(message, option="engine", choices=ENGINES)
    return cast(_Engine, import_module(f"{__name__}.{name}_engine"))


def available(engine: str) -> bool:
    return _engine(engine).missing() is None


def require(engine: str) -> None:
    """Raise unless the engine can run here."""
    if reason := _engine(engine).missing():
        others = [other for other in ENGINES if available(other)]
        raise SheetgenError(str(reason), option="engine", choices=others, remedies=remedies_of(reason))


def seconds_for(formulas: int) -> float:
    """A time limit for a workbook of this many formulas, which is far more than any engine needs."""
    return 30 + 0.005 * formulas


def recalculate(content: bytes, engine: str = "formualizer", *, seconds: float | None = None) -> Values:
    return recalculate_many([content], engine, seconds=seconds)[0]


def recalculate_many(
    contents: Sequence[bytes], engine: str = "formualizer", *, seconds: float | None = None
) -> list[Values]:
    """Recalculate each workbook, LibreOffice's all in one start. `seconds` limits the time for each."""
    require(engine)
    return _engine(engine).recalculate_many(contents, seconds) if contents else []
