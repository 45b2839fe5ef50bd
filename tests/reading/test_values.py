import numpy as np
import pytest

from sheetgen import SheetgenError
from sheetgen.core.remedies import Remedy


@pytest.fixture
def read_cells(read_text):
    def read(cells, separator=";", **options):
        rows = [f'2020-{month:02}{separator}"{cell}"' for month, cell in enumerate(cells, 1)]
        return read_text([f"Month{separator}Sales", *rows], **options)

    return read


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u00a0234", 1234),
        ("1\u202f234.5", 1234.5),
        ("1'234.50", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        (".5", 0.5),
        ("5.", 5),
        ("+5", 5),
        ("−5", -5),
        ("5-", -5),
        ("(5.5)", -5.5),
        ("($1,234.50)", -1234.5),
        ("$(5)", -5),
        ("-$5", -5),
        ("$ -5", -5),
        ("$1,234", 1234),
        ("5,50 €", 5.5),
        ("EUR 5", 5),
        ("R$ 5,5", 5.5),
        ("5 zł", 5),
        ("12.5%", 12.5),
        ("(2 %)", -2),
        (" $ -   ", 0),
        ("1.5E+03", 1500),
        ("1,5e-2", 0.015),
        ("1.234E+03", 1234),
        ("１２", 12),
        ("12.5 p", 12.5),
        ("12.5(P)", 12.5),
        ("12*", 12),
    ],
)
def test_numbers(read_cells, cell, number):
    assert read_cells(["7", cell, "8"]).values.tolist() == [7, number, 8]


@pytest.mark.parametrize(
    "cell", ["", "NA", "n/a", "NaN", "null", "-", "—", ".", "..", "...", ":", "#N/A", "#DIV/0!", "x", "-999"]
)
def test_marks_for_a_missing_value(read_cells, cell):
    series = read_cells(["7", cell, *["8"] * 10])
    assert np.isnan(series.values[1])
    assert "Feb 2020" in series.notes[-1]


@pytest.mark.parametrize(
    "cell",
    [
        "12x",
        "about 12",
        "inf",
        "-Infinity",
        "1e999",
        "1_000",
        "1,2,3",
        "12 34",
        "1.2.3",
        "5k",
        "<1",
        "--5",
        "(5",
        "12²",
        "TRUE",
        "2020-01-05",
        "10:30",
        "0x10",
    ],
)
def test_anything_else_is_an_error(read_cells, cell):
    with pytest.raises(SheetgenError, match=r"row 3, .* is not a number \(column 'Sales'\)"):
        read_cells(["7", cell, *["8"] * 10])


@pytest.mark.parametrize(
    ("cells", "separator", "numbers"),
    [
        (["1,234", "2,345"], ",", [1234, 2345]),
        (["1.234", "2.345"], ",", [1.234, 2.345]),
        (["1.234", "2.345"], "\t", [1.234, 2.345]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1,234", "2,5"], ";", [1.234, 2.5]),
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["987", "1.012"], ";", [987, 1012]),
        (["987", "10.012"], "\t", [987, 10012]),
        (["987", "1,012"], "\t", [987, 1012]),
        (["101.234", "102", "103.456"], ",", [101.234, 102, 103.456]),
        (["1.234 €", "2.345 €"], "\t", None),
        (["1.234", "2.345"], ";", None),
        (["1,234", "2,345"], ";", None),
        (["1,234", "2,345"], "\t", None),
    ],
)
def test_the_column_settles_the_decimal_mark_or_asks(read_cells, cells, separator, numbers):
    if numbers:
        assert read_cells(cells, separator).values.tolist() == numbers
    else:
        with pytest.raises(SheetgenError, match="decimal="):
            read_cells(cells, separator)


def test_the_question_about_the_decimal_mark_carries_both_answers(read_cells):
    with pytest.raises(SheetgenError) as caught:
        read_cells(["1.234", "2.345"])
    assert caught.value.remedies == (Remedy.of(decimal="point"), Remedy.of(decimal="comma"))
    first_values = [read_cells(["1.234", "2.345"], **one.sets).values[0] for one in caught.value.remedies]
    assert first_values == [1.234, 1234]


def test_decimal_settles_it(read_cells):
    assert read_cells(["1.234", "2.345"], decimal=",").values.tolist() == [1234, 2345]
    assert read_cells(["1.234", "2.345"], decimal="point").values.tolist() == [1.234, 2.345]


def test_one_value_with_the_other_mark_is_an_error(read_cells):
    with pytest.raises(SheetgenError, match=r"row 4, '3,5'.*decimal="):
        read_cells(["1.5", "2.5", "3,5"])


def test_mixed_currencies_are_refused(read_cells):
    with pytest.raises(SheetgenError, match=r"mixes \$ and €"):
        read_cells(["$5", "€5"])


def test_a_loss_of_999_among_large_figures_is_a_number(read_cells):
    assert read_cells(["5000", "-999", "-20"]).values[1] == -999
