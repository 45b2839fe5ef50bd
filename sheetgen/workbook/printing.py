"""Sets up how a written sheet prints, from the size of its `Page`.

Each sheet fits the paper's width if it can still be read that way, and repeats its headings on every page.
"""

import math
from typing import Any

from sheetgen.core.text import printable
from sheetgen.workbook.page import Page
from sheetgen.xlsx.text import text_width

# Widths and heights are both measured in characters here.
_CHARACTER_PIXELS = 7
_ROW_HEIGHT = 2.9
#: The height of an ordinary row in points.
_ROW_POINTS = 15
#: The widest run of columns that can still be read when it is shrunk onto one page, across and upright.
_LANDSCAPE = 270
_PORTRAIT = 125
#: An aside is in a smaller font, so it takes this share of the usual width.
_ASIDE_SCALE = 0.8
#: A sheet of up to this many rows is shrunk onto one page rather than split.
_ONE_PAGE_ROWS = 76
#: Excel's code for the paper size.
_A4 = 9


def set_up_printing(worksheet: Any, page: Page, title: str) -> None:
    width, height = _extent(page)
    if not page.one_page and (width > _PORTRAIT or (page.figures and width > height)):
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(0.5, 0.5, 0.75, 0.75)
    across = 1 if page.figures else math.ceil(width / _LANDSCAPE)
    is_short = page.one_page or height <= _ONE_PAGE_ROWS * _ROW_HEIGHT
    # 0 pages down means as many as it takes.
    worksheet.fit_to_pages(across, 1 if is_short else 0)
    headings = page.repeated if page.frozen is None else page.frozen
    if headings is not None:
        worksheet.repeat_rows(headings)
    if across > 1:
        worksheet.repeat_columns(0)
    # & starts a code, and the space keeps a leading digit out of the font size.
    worksheet.set_header("&L&9 " + printable(title, 100).replace("&", "&&") + "&R&9 &A")
    worksheet.set_footer("&C&9 Page &P of &N")


def _extent(page: Page) -> tuple[float, float]:
    """The width and the height of all that is printed."""
    chart_width = max((figure.x + figure.width for figure in page.figures), default=0) / _CHARACTER_PIXELS
    asides = [text_width(text.text) * _ASIDE_SCALE for text in page.texts if text.style == "aside"]
    before_asides = page.widths.get(0, 0) + page.widths.get(1, 0)
    width = max(sum(page.widths.values()) + chart_width, before_asides + max(asides, default=0), 1)

    chart_height = max((figure.y + figure.height for figure in page.figures), default=0) / _CHARACTER_PIXELS
    extra_rows = sum(height / _ROW_POINTS - 1 for height in page.heights.values())
    return width, max(page.rows * _ROW_HEIGHT + extra_rows * _ROW_HEIGHT, chart_height)
