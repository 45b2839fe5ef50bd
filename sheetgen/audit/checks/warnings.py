"""Takes a built workbook or its audit, and gives what a reader should know even if every formula is right.

That is the workbook's settings for calculation, its own checks and warnings, and figures that nothing reads.
"""

from collections.abc import Iterator

from sheetgen.audit.auditing import Audit
from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import FAILED_CHECK
from sheetgen.audit.report.findings import Finding
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Role, Unit
from sheetgen.xlsx.book import Address

#: A figure this many rows under a table is still meant as data.
_NEAR = 3


def on_settings(built: BuiltWorkbook, audit: Audit | None) -> Iterator[str]:
    if built.book.manual:
        yield "The workbook is set to calculate manually, so its results wait for F9."
    if built.book.as_displayed or (audit and audit.stored_rounded):
        state = "is" if built.book.as_displayed else "seems to be"
        yield (
            f'The workbook {state} set to "precision as displayed", which rounds every result and figure '
            "to the digits shown. Turn that off in the calculation options."
        )


def own_checks(audit: Audit) -> tuple[list[Finding], list[str]]:
    """Findings and notes on what the workbook says of itself.

    A failed overall check is a finding. Where the audit has found a fault, that may be the reason, so the
    check is only a note, and the workbook's warnings are left out.
    """
    findings = []
    notes: list[str] = []
    has_faults = bool(audit.faults())
    originals = (block for block in audit.blocks.values() if block.source == block.name)
    for block in originals:
        if block.unit == Unit.WARNING and block.domain == "warning" and not has_faults:
            notes += _warnings(audit, block)
        said = _failed_verdict(audit, block)
        if said is None:
            continue
        at = audit.built.address(Spot(block.name, 0))
        sentence = said.removesuffix(".")
        if has_faults:
            notes.append(printable(f"The workbook's own check, {at}, says {sentence}."))
        else:
            message = printable(f"The workbook's own check says {sentence}.")
            findings.append(Finding(at.sheet, at.a1, "check", message, "note", "check", found_value=said))
    return findings, notes


def _warnings(audit: Audit, block: Block) -> list[str]:
    has_several_series = len(audit.built.blueprint.specs) > 1
    where = f" on {audit.built.places[block.name].sheet}" if has_several_series else ""
    return [printable(f"Warning{where}: {line}") for line in audit.recalculated(block) if line]


def _failed_verdict(audit: Audit, block: Block) -> str | None:
    """What a block says, if it is a verdict that starts with the status of a failed check."""
    if block.unit != Unit.VERDICT:
        return None
    said = audit.recalculated(block)[0]
    return said if isinstance(said, str) and said.startswith(FAILED_CHECK) else None


def unread_figures(built: BuiltWorkbook) -> Iterator[Finding]:
    """The first figure typed under each column of data."""
    for prefix, spec in built.blueprint.specs.items():
        block = built.blueprint.blocks[prefix + "value"]
        if block.name not in built.places or Role.DATA not in block.roles:
            continue
        rows = range(block.length, spec.calendar_rows + _NEAR)
        if at := _first_figure(built, [built.address(Spot(block.name, row)) for row in rows]):
            message = (
                f"{printable(block.heading, 60)}: This figure lies under the data, and no formula reads it "
                "or any below it. For more periods, build again from all the data, with --spare."
            )
            yield Finding(at.sheet, at.a1, "unread", message, "note", "value")


def _first_figure(built: BuiltWorkbook, cells: list[Address]) -> Address | None:
    """The first of these cells that holds a typed number, unless another block starts before it."""
    for at in cells:
        if built.spot_at(at):
            return None
        if isinstance(built.book.value(at), float) and not built.book.formula(at):
            return at
    return None
