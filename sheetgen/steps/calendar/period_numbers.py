"""The formulas that turn the label of a quarter or a year into its number, and a number into its label.

core/period_numbers.py says what the numbers are, and which labels can be read.
"""

from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import IF, IFERROR, INT, ISNUMBER, LEFT, LEN, MID, MOD, MONTH, RIGHT, YEAR


def of_label(cell: Expr, frequency: str) -> Expr:
    """The number of a label or a date, or "" if the cell holds neither."""
    if frequency == "yearly":
        return IFERROR(IF(LEN(cell).eq(4), INT(cell), IF(ISNUMBER(cell), YEAR(cell), "")), "")
    of_date = 4 * YEAR(cell) + INT((MONTH(cell) - 1) / 3)
    quarter_first = 4 * RIGHT(cell, 4) + MID(cell, 2, 1) - 1
    year_first = IF(LEFT(RIGHT(cell, 2)).eq("Q"), 4 * LEFT(cell, 4) + RIGHT(cell) - 1, "")
    return IFERROR(IF(ISNUMBER(cell), of_date, IF(LEFT(cell).eq("Q"), quarter_first, year_first)), "")


def label(number: Expr, frequency: str) -> Expr:
    if frequency == "yearly":
        return number & ""
    return INT(number / 4) & " Q" & MOD(number, 4) + 1
