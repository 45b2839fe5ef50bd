"""Functions, names and sheets that do not exist, which make a formula an error in any program."""

import re
from collections.abc import Iterator
from functools import cache

from sheetgen.audit.wording import printable
from sheetgen.xlsx.book import Book
from sheetgen.xlsx.safety import PURE_FUNCTIONS
from sheetgen.xlsx.tokenizer import Reference, tokenize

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
#: How files mark newer functions, add-ins and other programs' own, so that no list need be complete.
_MARKED = re.compile(r"_XL(?!UDF)|__XLUDF\.|ORG\.|COM\.")
#: These make names of their own.
_BINDING = re.compile(r"(?i)\b(LET|LAMBDA)\(")


def undefined(formula: str, book: Book) -> Iterator[str]:
    """A sentence on each. What may exist in another file, a table or a newer Excel is passed over."""
    tokens = tokenize(formula)
    if _BINDING.search(formula) or any(kind == "other" for kind, _ in tokens):
        return
    names = {name.upper() for name in (*book.names, *(name for _, name in book.local_names))}
    for at, (kind, text) in enumerate(tokens):
        word = text.rpartition("!")[2].upper()
        if kind == "reference":
            sheet = Reference.parse(text).sheet
            # Brackets name another file, and a colon a span of sheets.
            if sheet and not book.sheet_named(sheet) and not re.search(r"[\[:]", sheet):
                yield f"There is no sheet called {printable(sheet, 40)}."
        elif word in names or _MARKED.match(word) or "[" in text:
            continue
        elif kind == "function" and word not in _functions():
            yield f"There is no function called {printable(word.removeprefix('_XLUDF.'), 40)}."
        elif kind == "name" and (":" not in (after.text for after in tokens[at + 1 : at + 2])):
            yield f"The name {printable(text, 40)} is not defined. Text needs quotation marks."


@cache
def _functions() -> frozenset[str]:
    from openpyxl.utils import FORMULAE  # Slow to load, and seldom needed.

    return PURE_FUNCTIONS.union(FORMULAE, _NEWER.split())
