"""The heading of a blank workbook's figures, and the name and the title that follow it.

A blank workbook learns what its figures are called only when they are pasted with their heading.
workbook/selection.py puts these cells where another workbook has fixed words.
"""

from sheetgen.core.titles import UNNAMED
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.functions import IF, ISNUMBER, OR, TRIM
from sheetgen.steps.builder import Builder
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    with m.home(Subject.CHART_DATA, "Title and legend"):
        meaning = "What the figures are called. Paste it with them, or type it."
        heading = m.scalar("value_heading", Role.TEXT, "Heading of the figures", meaning, Unit.TEXT)
        has_no_words = OR(ISNUMBER(heading), TRIM(heading).eq(""))
        meaning = "The heading of the figures, as the title and the charts show it."
        name = m.scalar("shown_name", IF(has_no_words, UNNAMED, TRIM(heading)), "Name", meaning, Unit.TEXT)
        meaning = "What follows the name in the title."
        ending = m.scalar("title_ending", Role.TEXT, "End of the title", meaning, Unit.TEXT)
        m.scalar("title", name & ending, "Title", "The summary's title.", Unit.TEXT)
