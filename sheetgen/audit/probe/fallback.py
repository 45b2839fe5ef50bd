"""Asking a second engine where the user's formula seems wrong and the fault may be the first engine's.

It takes the workbook and the engine that was asked for, and gives the audit that can be believed, with a
note if another engine made it.
"""

from collections.abc import Iterator

from sheetgen.audit.auditing import Audit
from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy
from sheetgen.core.text import printable
from sheetgen.xlsx import engines
from sheetgen.xlsx.engines.values import EngineFailure
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION, is_newer, is_suspect, is_trusted


def settled_audit(built: BuiltWorkbook, engine: str) -> tuple[Audit, list[str]]:
    """The audit by the engine that can be trusted with this workbook, and a note if that is another."""
    try:
        audit = Audit(built, engine)
    except EngineFailure as error:
        libreoffice = Remedy.of(engine="libreoffice")
        raise SheetgenError(
            f"{error} Try {libreoffice}.", option="engine", choices=["libreoffice"], remedies=[libreoffice]
        ) from error
    return _after_libreoffice(audit) if engine == "libreoffice" else _after_formualizer(audit)


def _after_formualizer(audit: Audit) -> tuple[Audit, list[str]]:
    """LibreOffice takes over if a faulty formula is one that the built-in engine gets wrong."""
    spot = next((spot for spot in _suspects(audit) if _is_beyond_formualizer(audit, spot)), None)
    if spot is None:
        return audit, []
    reason = f"The built-in engine cannot be trusted with the formula in {_where(audit, spot)}"
    if not engines.available("libreoffice"):
        return audit, [f"{reason}. To settle it, install LibreOffice and verify again."]
    return Audit(audit.built, "libreoffice"), [f"{reason}, so LibreOffice recalculated the workbook."]


def _after_libreoffice(audit: Audit) -> tuple[Audit, list[str]]:
    """The built-in engine takes over if a faulty formula has a function that this LibreOffice lacks.

    IFERROR can hide that a function is missing. So any newer function is doubted, and the built-in engine
    is believed if it finds fewer faults.
    """
    suspects = list(_suspects(audit))
    unknown = [spot for spot in suspects if audit.own_value(spot) == UNKNOWN_FUNCTION]
    doubted = unknown or [spot for spot in suspects if is_newer(audit.built.formula(spot))]
    if not doubted:
        return audit, []
    other = Audit(audit.built, "formualizer")
    if not unknown and len(other.faults()) >= len(audit.faults()):
        return audit, []
    reason = f"This LibreOffice cannot evaluate the formula in {_where(audit, doubted[0])}"
    return other, [f"{reason}, so the built-in engine recalculated the workbook."]


def _suspects(audit: Audit) -> Iterator[Spot]:
    """The user's formulas that are faults by their results alone. Under pycel there is none."""
    by_result = {*audit.inspection.rewritten, *audit.givens.issues}.intersection(audit.faults())
    return (spot for spot in audit.inspection.foreign if spot in by_result and not audit.not_evaluated(spot))


def _is_beyond_formualizer(audit: Audit, spot: Spot) -> bool:
    is_array = audit.built.book.is_array(audit.built.address(spot))
    formula = audit.built.formula(spot)
    # Excel 365 stores many an ordinary formula as an array of one cell.
    return (is_array and not is_trusted(formula)) or is_suspect(formula, audit.own_value(spot))


def _where(audit: Audit, spot: Spot) -> str:
    return printable(str(audit.built.address(spot)))
