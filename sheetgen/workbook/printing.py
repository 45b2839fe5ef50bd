"""Page set-up: each sheet fits the paper's width, with its headings on every page."""

import math
from typing import Any

from sheetgen.core.text import printable
from sheetgen.workbook.page import Page
from sheetgen.xlsx.text import text_width

# Widths are in characters, of about 7 pixels; a row is about 3 characters high.
_PIXELS, _ROW = 7, 2.9
#: The widest run of columns that still reads when shrunk onto one page, across and upright.
_LANDSCAPE, _PORTRAIT = 270, 125
#: A sheet of up to this many rows is shrunk onto one page rather than split.
_ONE_PAGE_ROWS = 76
_A4 = 9


def set_up_printing(worksheet: Any, page: Page, title: str) -> None:
    width, height = _extent(page)
    if not page.one_page and (width > _PORTRAIT or (page.figures and width > height)):
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(0.5, 0.5, 0.75, 0.75)
    across = 1 if page.figures else math.ceil(width / _LANDSCAPE)
    worksheet.fit_to_pages(across, int(page.one_page or height <= _ONE_PAGE_ROWS * _ROW))
    if (headings := page.repeated if page.frozen is None else page.frozen) is not None:
        worksheet.repeat_rows(headings)
    if across > 1:
        worksheet.repeat_columns(0)
    # & starts a code, and the space keeps a leading digit out of the font size.
    worksheet.set_header("&L&9 " + printable(title, 100).replace("&", "&&") + "&R&9 &A")
    worksheet.set_footer("&C&9 Page &P of &N")


def _extent(page: Page) -> tuple[float, float]:
    columns = sum(page.widths.values())
    charts = max((figure.x + figure.width for figure in page.figures), default=0) / _PIXELS
    asides = [text_width(text.text) * 0.8 for text in page.texts if text.style == "aside"]
    before_asides = page.widths.get(0, 0) + page.widths.get(1, 0)
    width = max(columns + charts, before_asides + max(asides, default=0), 1)
    rows = page.rows * _ROW + sum(height / 15 - 1 for height in page.heights.values()) * _ROW
    return width, max(rows, max((figure.y + figure.height for figure in page.figures), default=0) / _PIXELS)
