import pytest

from sheetgen.formula.render import address
from tests import harness
from tests.audit import editing


class Built:
    """A workbook whose cells can be named by block and row."""

    def __init__(self, template="mccombs", series=None, **options):
        self.book = harness.book(series or harness.series(), template, **options)
        self.content = self.book.content

    def at(self, name, row=0):
        place = self.book.plan.places()[name]
        return place.sheet, address(place.row + row, place.col)

    def typed(self, cells):
        """After typing into cells given as an address on the first sheet, a block, or (block, row)."""

        def change(workbook):
            for key, content in cells.items():
                if isinstance(key, str) and key[0].isupper():
                    workbook.worksheets[0][key] = content
                else:
                    sheet, a1 = self.at(*key) if isinstance(key, tuple) else self.at(key)
                    workbook[sheet][a1] = content

        return editing.with_openpyxl(self.content, change)


@pytest.fixture(scope="session")
def built():
    return Built


@pytest.fixture(scope="session")
def course():
    """Data in B2:B27, the moving average in C, ratios in D, and the index in G."""
    return Built()


@pytest.fixture(scope="session")
def monthly():
    return Built("standard", harness.series(n=30, frequency="monthly", start="2020-01-01"))


@pytest.fixture(scope="session")
def rolling():
    return Built("standard", harness.series(gaps=(7,)), spare=4)
