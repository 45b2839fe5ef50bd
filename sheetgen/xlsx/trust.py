"""Which formulas the built-in engine is known to compute as a spreadsheet program does."""

from sheetgen.xlsx.tokenizer import Reference, postfix, tokenize

_EVERY = range(255)
#: The arguments of each function that may be a range.
_TAKES_RANGES: dict[str, range | tuple[int, ...]] = {
    **dict.fromkeys(("SUM", "AVERAGE", "COUNT", "MEDIAN", "MIN", "MAX", "SUMSQ", "SUMPRODUCT"), _EVERY),
    **dict.fromkeys(("SLOPE", "INTERCEPT", "LINEST", "TREND", "STEYX"), (0, 1)),
    **dict.fromkeys(("SUMIF", "AVERAGEIF"), (0, 2)),
    **dict.fromkeys(("INDEX", "COUNTIF", "DEVSQ"), (0,)),
    **dict.fromkeys(("MATCH", "VLOOKUP"), (1,)),
    "FORECAST": (1, 2),
    **dict.fromkeys(("ABS", "EXP", "IF", "ISNUMBER", "LN", "MOD", "ROUND", "SQRT", "TINV"), ()),
}
#: These give arrays, even of one number, which the engine is only trusted to pick from.
_GIVES_ARRAY = ("LINEST", "TREND")
#: A whole column holds headings and blanks, on which engines differ.
_MOST_CELLS = 100_000


def is_trusted(formula: str) -> bool:
    """False for array arithmetic, names, and any function that is not listed here."""
    stack: list[str] = []  # Each operand is "one", "range" or "array".
    for kind, text in postfix(tokenize(formula)):
        if kind in ("name", "array", "omitted") or text == ":":
            return False
        if kind == "reference":
            size = Reference.parse(text).area("").size
            if size > _MOST_CELLS:
                return False
            stack.append("range" if size > 1 else "one")
        elif kind == "function":
            name, count = text.split("/")
            operands = [stack.pop() for _ in range(int(count))][::-1]
            if not _is_plain_call(name, operands):
                return False
            stack.append("array" if name in _GIVES_ARRAY else "one")
        elif kind in ("operator", "negation"):
            operands = [stack.pop() for _ in range(1 + (kind == "operator" and text != "%"))]
            if set(operands) != {"one"}:
                return False
            stack.append("one")
        else:
            stack.append("one")
    return stack != ["range"]


def _is_plain_call(name: str, operands: list[str]) -> bool:
    return name in _TAKES_RANGES and all(
        operand == "one" or (at in _TAKES_RANGES[name] and (operand == "range" or name == "INDEX"))
        for at, operand in enumerate(operands)
    )
