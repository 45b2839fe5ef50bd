"""Turns blocks and expressions into JSON values and back, for the Blueprint sheet.

This is a file format that later releases must read: add to it, and never change it.
"""

from dataclasses import astuple
from typing import Any

from sheetgen.formula import functions
from sheetgen.formula.blocks import Block, Bounds, Part, Role, Unit
from sheetgen.formula.expr import Call, Cell, Const, Expr, Fixed, Neg, Op, Whole, Window

_KEYS = {"name", "domain", "length", "heading", "meaning", "unit", "parts", "source", "shift", "bounds"}


def dump_expr(expr: Expr) -> Any:
    """A constant is itself; anything else is a list that starts with its kind, operator or function."""
    match expr:
        case Const(value):
            return value
        case Cell(name, 0, 1):
            return ["cell", name]
        case Cell(name, offset, step):
            return ["cell", name, offset, step]
        case Window(name, first, last, through):
            return ["window", name, first, last, *filter(None, [through])]
        case Whole(name, start, stop, through):
            return ["whole", name, start, stop, *filter(None, [through])]
        case Fixed(name, row):
            return ["fixed", name, row]
        case Neg(operand):
            return ["neg", dump_expr(operand)]
        case Op(symbol, left, right):
            return [symbol, dump_expr(left), dump_expr(right)]
        case Call(function, arguments):
            return [function, *map(dump_expr, arguments)]
    raise TypeError(f"not an expression: {expr!r}")


def load_expr(data: Any) -> Expr:
    """Raises ValueError for anything that `dump_expr` could not have written."""
    match data:
        case bool() | int() | float() | str():
            return Const(data)
        case ["cell", str(name)]:
            return Cell(name)
        case ["cell", str(name), int(offset), int(step)] if step > 0:
            return Cell(name, offset, step)
        case ["window" | "whole" as kind, str(name), int(first), int(last), *through] if len(through) < 2:
            return (Window if kind == "window" else Whole)(name, first, last, *map(str, through))
        case ["fixed", str(name), int(row)]:
            return Fixed(name, row)
        case ["neg", operand]:
            return Neg(load_expr(operand))
        case [
            "+" | "-" | "*" | "/" | "^" | "&" | "=" | "<>" | "<" | "<=" | ">" | ">=" as symbol,
            left,
            right,
        ]:
            return Op(symbol, load_expr(left), load_expr(right))
        case [str(function), *arguments] if function.isupper() and hasattr(functions, function):
            return Call(function, tuple(map(load_expr, arguments)))
    raise ValueError("not an expression")


def dump_block(block: Block) -> dict[str, Any]:
    parts = [
        [part.rows.start, part.rows.stop, part.role.value, *([dump_expr(part.expr)] if part.expr else [])]
        for part in block.parts
    ]
    data = {
        "name": block.name,
        "domain": block.domain,
        "length": block.length,
        "heading": block.heading,
        "meaning": block.meaning,
        "unit": block.unit,
        "parts": parts,
    }
    if (block.source, block.shift) != (block.name, 0):
        data |= {"source": block.source, "shift": block.shift}
    return data | ({"bounds": astuple(block.bounds)} if block.bounds else {})


def load_block(data: Any) -> Block:
    if data.keys() - _KEYS:
        raise ValueError("not a block")
    parts = tuple(
        Part(range(start, stop), Role(role), *map(load_expr, expr))
        for start, stop, role, *expr in data["parts"]
    )
    return Block(
        name=str(data["name"]),
        domain=str(data["domain"]),
        length=int(data["length"]),
        parts=parts,
        heading=str(data["heading"]),
        meaning=str(data["meaning"]),
        unit=Unit(data["unit"]),
        source=str(data.get("source", data["name"])),
        shift=int(data.get("shift", 0)),
        bounds=_load_bounds(*data["bounds"]) if "bounds" in data else None,
    )


def _load_bounds(advice: str, low: float, high: float, strict: bool) -> Bounds:
    return Bounds(str(advice), float(low), float(high), bool(strict))
