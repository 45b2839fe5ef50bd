"""What a reader should know even where every formula is right."""

from collections.abc import Iterator

from sheetgen.audit.auditing import Audit
from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.report.findings import Finding
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Role, Unit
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
    """Overall checks that say CHECK: findings, or mere sentences where a fault may be why. And warnings."""
    findings, sentences, failed = [], [], bool(audit.faults())
    for name, block in audit.blocks.items():
        said = audit.recalculated(block)[0] if block.unit == Unit.VERDICT and block.source == name else None
        if block.unit == Unit.WARNING and block.source == name and block.domain == "warning" and not failed:
            several = len(audit.built.blueprint.specs) > 1
            where = f" on {audit.built.places[name].sheet}" if several else ""
            sentences += [printable(f"Warning{where}: {line}") for line in audit.recalculated(block) if line]
        if isinstance(said, str) and said.startswith("CHECK"):
            at = audit.built.address(Spot(name, 0))
            if failed:
                sentences.append(printable(f"The workbook's own check, {at}, says {said}."))
            else:
                message = printable(f"The workbook's own check says {said}.")
                findings.append(Finding(at.sheet, at.a1, "check", message, "note", "check", found_value=said))
    return findings, sentences


def unread_figures(built: BuiltWorkbook) -> Iterator[Finding]:
    """The first figure typed under each column of data."""
    for prefix, spec in built.blueprint.specs.items():
        block = built.blueprint.blocks[prefix + "value"]
        if block.name not in built.places or all(part.role != Role.DATA for part in block.parts):
            continue
        rows = range(block.length, spec.calendar_rows + _NEAR)
        if at := _first_figure(built, [built.address(Spot(block.name, row)) for row in rows]):
            message = (
                f"{printable(block.heading, 60)}: This figure lies under the data, and no formula reads it "
                "or any below it. For more periods, build again from all the data, with --spare."
            )
            yield Finding(at.sheet, at.a1, "unread", message, "note", "value")


def _first_figure(built: BuiltWorkbook, cells: list[Address]) -> Address | None:
    for at in cells:
        if built.spot_at(at):
            return None
        if isinstance(built.book.value(at), float) and not built.book.formula(at):
            return at
    return None
