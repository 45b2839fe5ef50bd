"""Formulas as immutable expression trees, which steps build with Python's own operators.

A reference names a block and says how it moves when it is filled down. It has no address until
render.py spells it, so one tree serves any layout.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import add


class Expr:
    """Python's arithmetic builds the tree. `==` compares trees, so formulas use `eq`."""

    def __add__(self, other: Operand) -> Expr:
        if isinstance(other, int) and other <= 0:
            return self - -other
        return Op("+", self, wrap(other))

    def __sub__(self, other: Operand) -> Expr:
        return self if other == 0 else Op("-", self, wrap(other))

    def __mul__(self, other: Operand) -> Expr:
        return self if other == 1 else Op("*", self, wrap(other))

    def __truediv__(self, other: Operand) -> Expr:
        return self if other == 1 else Op("/", self, wrap(other))

    def __pow__(self, other: Operand) -> Expr:
        return Op("^", self, wrap(other))

    def __and__(self, other: Operand) -> Expr:
        return Op("&", self, wrap(other))

    def __radd__(self, other: Operand) -> Expr:
        # The built-in sum() starts from 0.
        return self if other == 0 else Op("+", wrap(other), self)

    def __rsub__(self, other: Operand) -> Expr:
        return Op("-", wrap(other), self)

    def __rmul__(self, other: Operand) -> Expr:
        return self if other == 1 else Op("*", wrap(other), self)

    def __rtruediv__(self, other: Operand) -> Expr:
        return Op("/", wrap(other), self)

    def __rand__(self, other: Operand) -> Expr:
        return Op("&", wrap(other), self)

    def __neg__(self) -> Expr:
        return Neg(self)

    def __lt__(self, other: Operand) -> Expr:
        return Op("<", self, wrap(other))

    def __le__(self, other: Operand) -> Expr:
        return Op("<=", self, wrap(other))

    def __gt__(self, other: Operand) -> Expr:
        return Op(">", self, wrap(other))

    def __ge__(self, other: Operand) -> Expr:
        return Op(">=", self, wrap(other))

    def ne(self, other: Operand) -> Expr:
        return Op("<>", self, wrap(other))

    def eq(self, other: Operand) -> Expr:
        return Op("=", self, wrap(other))


Operand = Expr | float | str


@dataclass(frozen=True)
class Const(Expr):
    """A number, a text, TRUE or FALSE."""

    value: float | str | bool


@dataclass(frozen=True)
class Op(Expr):
    """A binary operator."""

    symbol: str
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Neg(Expr):
    """A minus sign."""

    operand: Expr


@dataclass(frozen=True)
class Call(Expr):
    """A spreadsheet function."""

    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Ref(Expr):
    """Cells of the block `name`. Rows count from 0 at the top of a block."""

    name: str

    @property
    def names(self) -> tuple[str, ...]:
        """The blocks at the reference's left and right edge; one, unless it spans columns."""
        through = getattr(self, "through", None)
        return (self.name, through) if through else (self.name,)

    def rows_for(self, row: int) -> range:
        """The rows that the formula in `row` reads."""
        raise NotImplementedError


@dataclass(frozen=True)
class Cell(Ref):
    """One cell that moves with the formula: `B4`. A `step` above 1 picks every so-many-th row."""

    offset: int = 0
    step: int = 1

    def rows_for(self, row: int) -> range:
        at = self.step * row + self.offset
        return range(at, at + 1)


@dataclass(frozen=True)
class Window(Ref):
    """A range that moves with the formula: `B2:B6`, or `C4:F4` as far as the block `through`."""

    first: int
    last: int
    through: str | None = None

    def rows_for(self, row: int) -> range:
        return range(row + self.first, row + self.last + 1)


@dataclass(frozen=True)
class Whole(Ref):
    """A range that stays put when filled down: `B$2:B$45`."""

    start: int
    stop: int
    through: str | None = None

    def rows_for(self, row: int) -> range:
        return range(self.start, self.stop)


@dataclass(frozen=True)
class Fixed(Ref):
    """One cell that stays put: `$B$2`."""

    row: int = 0

    def rows_for(self, row: int) -> range:
        return range(self.row, self.row + 1)


def wrap(operand: Operand) -> Expr:
    if isinstance(operand, Expr):
        return operand
    if not isinstance(operand, int | float | str):
        raise TypeError(f"{operand!r} cannot go into a formula")
    return Const(operand)


def added(terms: Iterable[Expr]) -> Expr:
    """a + b + c, written out."""
    return reduce(add, terms)


def references(expr: Expr) -> Iterator[Ref]:
    """Every reference, left to right."""
    match expr:
        case Ref():
            yield expr
        case Op(_, left, right):
            yield from references(left)
            yield from references(right)
        case Neg(operand):
            yield from references(operand)
        case Call(_, arguments):
            for argument in arguments:
                yield from references(argument)


def substitute(expr: Expr, change: Callable[[Ref], Expr]) -> Expr:
    """The same tree with every reference passed through `change`."""
    match expr:
        case Ref():
            return change(expr)
        case Op(symbol, left, right):
            return Op(symbol, substitute(left, change), substitute(right, change))
        case Neg(operand):
            return Neg(substitute(operand, change))
        case Call(function, arguments):
            return Call(function, tuple(substitute(argument, change) for argument in arguments))
    return expr


def with_prefix(expr: Expr, prefix: str) -> Expr:
    """The same tree over blocks whose names have gained a prefix."""

    def rename(ref: Ref) -> Expr:
        if isinstance(ref, Window | Whole) and ref.through:
            ref = replace(ref, through=prefix + ref.through)
        return replace(ref, name=prefix + ref.name)

    return substitute(expr, rename)
