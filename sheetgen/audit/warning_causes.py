"""For a cell that warns of the forecast: the test that fired, with its figure and its threshold."""

from collections.abc import Callable, Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.display import quantity, shown
from sheetgen.core.block_names import parse_name
from sheetgen.formula.expr import Call, Const, Expr, Fixed, Op, references
from sheetgen.formula.render import formulas, in_names
from sheetgen.xlsx.book import Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.sanitize import Formula, clean_copy

_WORDS = {">": "above", "<": "below", ">=": "at least", "<=": "at most"}

#: NumPy's values of a block, by its name.
Lookup = Callable[[str], list[Value]]


def fired_tests(
    built: BuiltWorkbook, spot: Spot, known: Lookup, called: Callable[[str], str]
) -> Iterator[str]:
    """A sentence on each. `called` gives a block's name for the reader."""
    blocks = built.blueprint.blocks
    flags, codes = (
        parse_name(blocks[spot.name].source).series + name for name in ("warning_raised", "warning_code")
    )
    if flags not in blocks or codes not in blocks:
        return

    def side(expr: Expr, test: Spot) -> str:
        figure = shown(_worked_out(built, expr, test, known), digits=7)
        return figure if isinstance(expr, Const) else f"{in_names(expr, called, blocks)} = {figure}"

    raised = [row for row, flag in enumerate(known(flags)) if flag == 1]
    for test in (Spot(flags, row) for row in _spoken_of(built, spot, raised)):
        reasons = ", and ".join(
            f"{side(one.left, test)} is {_WORDS[one.symbol]} {side(one.right, test)}"
            for one in _comparisons(built, built.expr(test))
        )
        yield f"The test {shown(known(codes)[test.row])} in {built.address(test)} fired: {reasons}."


def _spoken_of(built: BuiltWorkbook, spot: Spot, raised: list[int]) -> list[int]:
    match quantity(built.blueprint, spot.name).split("_"):
        case ["warning", number] if number.isdecimal():
            return raised[int(number) - 1 : int(number)]
        case ["warning", _]:
            return [spot.row] if spot.row in raised else []
        case ["fitness"] | ["status", "fitness"]:
            return raised
    return []


def _comparisons(built: BuiltWorkbook, expr: Expr | None, follow: bool = True) -> Iterator[Op]:
    match expr:
        case Op(symbol) if symbol in _WORDS:
            yield expr
        case Call("ISNUMBER", (Fixed(name, row),)) if follow:
            # The test is in that cell, which is blank unless it fires.
            yield from _comparisons(built, built.expr(Spot(name, row)), follow=False)
        case Call(_, arguments):
            for argument in arguments:
                yield from _comparisons(built, argument, follow)


def _worked_out(built: BuiltWorkbook, expr: Expr, test: Spot, known: Lookup) -> Value:
    """A part of a formula, from NumPy's values of the cells that it reads."""
    at = built.address(test)
    read = (Spot(ref.name, row) for ref in references(expr) for row in ref.rows_for(test.row))
    cells: Contents = {built.address(spot): known(spot.name)[spot.row] for spot in read}
    cells[at] = Formula(formulas(expr, range(test.row, test.row + 1), at.sheet, built.places)[0])
    return recalculate(clean_copy(built.book.emptied(), cells)).cell(*at)
