"""Fixtures that hand the reader small files made in memory."""

import io

import openpyxl
import pytest

import sheetgen


@pytest.fixture
def read_text():
    """Read text, or lines of it, as a file with that content."""

    def read(text, **options):
        text = text if isinstance(text, str) else "\n".join(text) + "\n"
        return sheetgen.read(io.BytesIO(text.encode()), **options)

    return read


@pytest.fixture
def read_labels(read_text):
    """Read a column of periods beside the values 100, 103, 106..."""

    def read(labels, header="When", **options):
        return read_text(
            [f"{header},Sales", *(f'"{label}",{100 + 3 * at}' for at, label in enumerate(labels))], **options
        )

    return read


@pytest.fixture
def workbook(tmp_path):
    """Save rows as an .xlsx file, a keyword for each sheet."""

    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
