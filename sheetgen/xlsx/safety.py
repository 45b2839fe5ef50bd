"""Which formulas of an untrusted workbook an engine may be given."""

import re

from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Book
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
#: Excel nests functions 64 deep, and far deeper parentheses would overflow an engine's stack.
MAX_DEPTH = 100

# The row of a reference to a column from A to ZZ, when an operator or the end follows.
_ROW_NUMBER = re.compile(
    r"(?:(?<=[^\w.][A-Z])|(?<=[^\w.][A-Z]{2})|(?<=\$))[1-9][0-9]{0,5}(?=[-+*/^&=<>),:]|$)"
)


class Safety:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._judged: dict[str, str | None] = {}
        #: The defined names that may be used, in lower case. Those that build on other names may not.
        self.names: set[str] = set()
        meanings = [*book.names.items(), *((name, text) for (_, name), text in book.local_names.items())]
        refused = {name.casefold() for name, text in meanings if self._judge(text)}
        plain = {name.casefold() for name, _ in meanings if re.fullmatch(r"(?!_xl)[^\W\d][\w.]*", name)}
        self.names = plain - refused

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
