"""Which functions and formulas an engine is trusted with.

`Safety` says what any engine may be given, and pycel gets only `PYCEL_FUNCTIONS`. The built-in engine is
known to be right on a formula that `is_trusted`, and to go wrong on one that `is_suspect`. Between the two,
an audit takes its word, while a student loses no marks by it.
"""

import re
from collections.abc import Iterator
from functools import cache

from sheetgen.core.text import printable
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Book, CellError, Value
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Reference, function_name, postfix, tokenize

# Functions that read nothing but their arguments. INDIRECT, CELL, INFO, HYPERLINK, WEBSERVICE, DDE, RTD and
# macros can reach outside the workbook; REPT, SEQUENCE and their like can fill the memory.
_PURE = """
    ABS ACOS ADDRESS AGGREGATE AND ASIN ATAN ATAN2 AVEDEV AVERAGE AVERAGEA AVERAGEIF AVERAGEIFS CEILING
    CEILING.MATH CHAR CHOOSE COLUMN COLUMNS CONCAT CONCATENATE CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T
    CORREL COS COUNT COUNTA COUNTBLANK COUNTIF COUNTIFS COVAR COVARIANCE.P COVARIANCE.S DATE DATEDIF
    DATEVALUE DAY DAYS DEVSQ EDATE EOMONTH EVEN EXACT EXP FALSE FILTER FIND FLOOR FLOOR.MATH FORECAST
    FORECAST.LINEAR GEOMEAN GROWTH HARMEAN HLOOKUP HOUR IF IFERROR IFNA IFS INDEX INT INTERCEPT ISBLANK
    ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISOWEEKNUM ISTEXT LARGE LEFT LEN LINEST LN
    LOG LOG10 LOGEST LOOKUP LOWER MATCH MAX MAXA MAXIFS MEDIAN MID MIN MINA MINIFS MINUTE MINVERSE MMULT MOD
    MONTH MROUND N NA NETWORKDAYS NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST
    NORMSINV NOT NOW NUMBERVALUE ODD OFFSET OR PEARSON PERCENTILE PERCENTILE.EXC PERCENTILE.INC PI POWER
    PRODUCT QUARTILE QUARTILE.EXC QUARTILE.INC QUOTIENT RAND RANDBETWEEN RANK RANK.AVG RANK.EQ RIGHT ROUND
    ROUNDDOWN ROUNDUP ROW ROWS RSQ SEARCH SECOND SIGN SIN SLOPE SMALL SORT SQRT STANDARDIZE STDEV STDEV.P
    STDEV.S STDEVP STEYX SUBSTITUTE SUBTOTAL SUM SUMIF SUMIFS SUMPRODUCT SUMSQ SUMX2MY2 SUMX2PY2 SUMXMY2
    SWITCH T T.DIST T.DIST.2T T.INV T.INV.2T TAN TDIST TEXT TEXTJOIN TIME TINV TODAY TRANSPOSE TREND TRIM
    TRIMMEAN TRUE TRUNC UNIQUE UPPER VALUE VAR VAR.P VAR.S VARP VLOOKUP WEEKDAY WEEKNUM WORKDAY XLOOKUP
    XMATCH XOR YEAR YEARFRAC
"""
PURE_FUNCTIONS = frozenset(_PURE.split())
# Excel's functions that neither openpyxl's list for Excel 2007 nor `PURE_FUNCTIONS` has.
_NEWER = """
    ACOT ACOTH ANCHORARRAY ARABIC ARRAYTOTEXT BASE BETA.DIST BETA.INV BINOM.DIST BINOM.DIST.RANGE BINOM.INV
    BITAND BITLSHIFT BITOR BITRSHIFT BITXOR BYCOL BYROW CALL CEILING.PRECISE CHISQ.DIST CHISQ.DIST.RT
    CHISQ.INV CHISQ.INV.RT CHISQ.TEST CHOOSECOLS CHOOSEROWS COMBINA COPILOT COT COTH CSC CSCH DATESTRING
    DBCS DECIMAL DETECTLANGUAGE DROP ENCODEURL ERF.PRECISE ERFC.PRECISE EUROCONVERT EXPAND EXPON.DIST F.DIST
    F.DIST.RT F.INV F.INV.RT F.TEST FIELDVALUE FILTERXML FLOOR.PRECISE FORECAST.ETS FORECAST.ETS.CONFINT
    FORECAST.ETS.SEASONALITY FORECAST.ETS.STAT FORMULATEXT GAMMA GAMMA.DIST GAMMA.INV GAMMALN.PRECISE GAUSS
    GROUPBY HSTACK HYPGEOM.DIST IMAGE IMCOSH IMCOT IMCSC IMCSCH IMPORTCSV IMPORTTEXT IMSEC IMSECH IMSINH
    IMTAN ISFORMULA ISOMITTED LAMBDA LET LOGNORM.DIST LOGNORM.INV MAKEARRAY MAP MODE.MULT MODE.SNGL MUNIT
    NEGBINOM.DIST NUMBERSTRING PDURATION PERCENTOF PERCENTRANK.EXC PERCENTRANK.INC PERMUTATIONA PHI PIVOTBY
    POISSON.DIST PY QUERYSTRING RANDARRAY REDUCE REGEXEXTRACT REGEXREPLACE REGEXTEST REGISTER.ID RRI SCAN
    SEC SECH SEQUENCE SHEET SHEETS SINGLE SKEW.P SORTBY SQL.REQUEST STOCKHISTORY T.DIST.RT T.TEST TAKE
    TEXTAFTER TEXTBEFORE TEXTSPLIT TOCOL TOROW TRANSLATE TRIMRANGE UNICHAR UNICODE USDOLLAR VALUETOTEXT
    VSTACK WEBSERVICE WEIBULL.DIST WRAPCOLS WRAPROWS YEN Z.TEST
"""
# pycel would call any Python built-in that a formula names, so all other functions give #NAME?.
_PYCEL = """
    ABS AND AVERAGE AVERAGEIF AVERAGEIFS CEILING CHOOSE COLUMNS CORREL COS COUNT COUNTA COUNTBLANK COUNTIF
    COUNTIFS DATE DAY DEVSQ EDATE EOMONTH EXP FALSE FLOOR FORECAST HOUR IF IFERROR INDEX INT INTERCEPT
    ISBLANK ISERROR ISNA ISNUMBER ISTEXT LARGE LEN LINEST LN LOG LOG10 MATCH MAX MEDIAN MIN MINUTE MOD MONTH
    N NA NORMSINV NOT OR PI POWER PRODUCT RIGHT ROUND ROUNDDOWN ROUNDUP ROWS RSQ SIGN SIN SLOPE SMALL SQRT
    STDEV STDEVP STEYX SUBSTITUTE SUM SUMIF SUMIFS SUMPRODUCT SUMSQ SUMXMY2 TINV TREND TRIM TRUE TRUNC VAR
    VARP WEEKDAY WORKDAY YEAR
"""
PYCEL_FUNCTIONS = frozenset(_PYCEL.split())

_EVERY = range(255)
#: The arguments of each function that may be a range.
TAKES_RANGES: dict[str, range | tuple[int, ...]] = {
    **dict.fromkeys(("SUM", "AVERAGE", "COUNT", "MEDIAN", "MIN", "MAX", "SUMSQ", "SUMPRODUCT"), _EVERY),
    **dict.fromkeys(("STDEV", "STDEV.S", "STDEV.P", "VAR", "VAR.S"), _EVERY),
    **dict.fromkeys(("SLOPE", "INTERCEPT", "LINEST", "TREND", "STEYX", "FILTER"), (0, 1)),
    **dict.fromkeys(("SUMIF", "AVERAGEIF"), (0, 2)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"), (0, *range(1, 255, 2))),
    "COUNTIFS": range(0, 255, 2),
    **dict.fromkeys(("INDEX", "COUNTIF", "DEVSQ"), (0,)),
    **dict.fromkeys(("MATCH", "XMATCH", "VLOOKUP"), (1,)),
    **dict.fromkeys(("FORECAST", "FORECAST.LINEAR", "XLOOKUP"), (1, 2)),
    **dict.fromkeys(("ABS", "EXP", "IF", "ISNUMBER", "LN", "MOD", "ROUND", "SQRT", "TINV"), ()),
    **dict.fromkeys(("CHOOSE", "IFERROR", "IFNA", "IFS", "SWITCH", "NA", "T.INV.2T", "NORM.S.INV"), ()),
}
#: These give arrays, even of one number, on which the engine's ROUND and EXP fail.
_GIVES_ARRAY = ("LINEST", "TREND")
#: What takes the cells that FILTER picks.
_SUMMARIES = ("AVERAGE", "COUNT", "MAX", "MEDIAN", "MIN", "SUM")
_COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
#: A whole column holds headings and blanks, on which engines differ.
_MOST_CELLS = 100_000
#: Functions in which the built-in engine can get array arithmetic wrong.
_ARRAY_FUNCTIONS = {"SUMPRODUCT", "SUMXMY2", "SUMX2MY2", "SUMX2PY2", "MMULT", "LOOKUP", "AGGREGATE"}
_ENGINE_ERRORS = tuple(map(CellError, ("#NAME?", "#SPILL!", "#VALUE!", "#CALC!")))
#: Only functions that exist are evaluated, so this means that the engine lacks one.
UNKNOWN_FUNCTION = CellError("#NAME?")
#: How files mark newer functions, add-ins and other programs' own, so that no list need be complete.
_MARKED = re.compile(r"_XL(?!UDF)|__XLUDF\.|ORG\.|COM\.")
#: These make names of their own.
_BINDING = re.compile(r"(?i)\b(LET|LAMBDA)\(")
#: Excel nests functions 64 deep, and far deeper parentheses would overflow an engine's stack.
MAX_DEPTH = 100

# The row of a reference to a column from A to ZZ, when an operator or the end follows.
# Looking behind only after a digit is three times as fast.
_ROW_NUMBER = re.compile(
    r"[1-9](?:(?<=[^\w.][A-Z].)|(?<=[^\w.][A-Z]{2}.)|(?<=\$.))[0-9]{0,5}(?=[-+*/^&=<>),:]|$)"
)


class Safety:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._judged: dict[str, str | None] = {}
        #: The defined names that may be used, in lower case. Those that build on other names may not.
        self.names: set[str] = set()
        self.names = {
            name
            for name, scopes in DefinedNames(book).scopes.items()
            if re.fullmatch(r"(?!_xl)[^\W\d][\w.]*", name) and not any(map(self._judge, scopes.values()))
        }

    def objection(self, formula: str) -> str | None:
        """Why the formula must not be evaluated, as a phrase that follows "it", or None if it may be."""
        # A filled-down column is judged once. Digits in a quoted sheet name cannot make it reach outside.
        key = _ROW_NUMBER.sub("\0", formula)
        if key not in self._judged:
            self._judged[key] = self._judge(formula)
        return self._judged[key]

    def _judge(self, formula: str) -> str | None:
        tokens, depth = tokenize(formula), 0
        for kind, text in tokens:
            depth += (text == "(") - (text == ")")
            if depth > MAX_DEPTH:
                return "is nested too deeply"
            if kind == "function" and function_name(text) not in PURE_FUNCTIONS:
                return f"uses {function_name(text)[:40]}, which sheetgen does not evaluate"
            if kind == "name" and text.casefold() not in self.names:
                return f"uses the name {text[:40]}, which does not stand for cells of this workbook"
            if kind == "other" or (kind == "error" and not text.startswith("#")):
                return "refers to another workbook, a table or a deleted cell, or cannot be read"
            if kind == "reference" and not self._inside(Reference.parse(text)):
                return f"refers to {text[:80]}, which is not in this workbook"
        try:
            postfix(tokens)
        except ValueError:
            return "cannot be read as a formula"
        return None

    def _inside(self, reference: Reference) -> bool:
        area = reference.area("")
        known = reference.sheet is None or self._book.sheet_named(reference.sheet) is not None
        return known and area.bottom < MAX_ROWS and area.right < MAX_COLUMNS


def is_trusted(formula: str) -> bool:
    """False for array arithmetic, names, and any function that is not listed here."""
    stack: list[str | None] = []
    for kind, text in postfix(tokenize(formula)):
        if kind == "function":
            name, count = text.split("/")
            stack.append(_call_gives(name, [stack.pop() for _ in range(int(count))][::-1]))
        elif kind in ("operator", "negation"):
            operands = {stack.pop() for _ in range(1 + (kind == "operator" and text != "%"))}
            stack.append(_operator_gives(text, operands))
        elif kind == "reference":
            size = Reference.parse(text).area("").size
            stack.append(None if size > _MOST_CELLS else "range" if size > 1 else "one")
        else:
            stack.append({"name": None, "array": "range", "omitted": "omitted"}.get(kind, "one"))
        if stack[-1] is None:
            return False
    return stack in (["one"], ["array"])


def _operator_gives(operator: str, operands: set[str | None]) -> str | None:
    """A "test" is a range compared with one value, which only FILTER is trusted with."""
    if operands == {"one"} and operator != ":":
        return "one"
    is_test = operands == {"one", "range"} and operator in _COMPARISONS
    return "test" if is_test or (operands == {"test"} and operator == "*") else None


def _call_gives(name: str, operands: list[str | None]) -> str | None:
    """The engine is only trusted to pick from an "array", and to sum up what is "picked"."""
    if name == "FILTER":
        return "picked" if operands == ["range", "test"] else None
    wide = {"range", "array" if name == "INDEX" else "picked" if name in _SUMMARIES else "range"}
    if name not in TAKES_RANGES or not all(
        operand == "one"
        or (operand in wide and at in TAKES_RANGES[name])
        or (operand == "omitted" and name == "XLOOKUP" and at > 2)
        for at, operand in enumerate(operands)
    ):
        return None
    return "array" if name in _GIVES_ARRAY else "one"


def is_suspect(formula: str, result: Value) -> bool:
    """Whether the built-in engine is known to fail on such a formula, or its result says that it did."""
    used = {function_name(text) for kind, text in tokenize(formula) if kind == "function"}
    return bool(used & _ARRAY_FUNCTIONS) or result in _ENGINE_ERRORS


def is_newer(formula: str) -> bool:
    """Whether it has a function that an older LibreOffice may lack."""
    return "_XLFN." in formula.upper()


@cache
def _excel_functions() -> frozenset[str]:
    from openpyxl.utils import FORMULAE  # Slow to load, and seldom needed.

    return PURE_FUNCTIONS.union(FORMULAE, _NEWER.split())


def undefined(formula: str, book: Book) -> Iterator[str]:
    """A sentence on each function, name or sheet that exists in no program.

    What may exist in another file, a table or a newer Excel is passed over.
    """
    tokens = tokenize(formula)
    if _BINDING.search(formula) or any(kind == "other" for kind, _ in tokens):
        return
    names = DefinedNames(book).scopes
    for at, (kind, text) in enumerate(tokens):
        word = text.rpartition("!")[2].upper()
        if kind == "reference":
            sheet = Reference.parse(text).sheet
            # Brackets name another file, and a colon a span of sheets.
            if sheet and not book.sheet_named(sheet) and not re.search(r"[\[:]", sheet):
                yield f"There is no sheet called {printable(sheet, 40)}."
        elif word.casefold() in names or _MARKED.match(word) or "[" in text:
            continue
        elif kind == "function" and word not in _excel_functions():
            yield f"There is no function called {printable(word.removeprefix('_XLUDF.'), 40)}."
        elif kind == "name" and (":" not in (after.text for after in tokens[at + 1 : at + 2])):
            yield f"The name {printable(text, 40)} is not defined. Text needs quotation marks."
