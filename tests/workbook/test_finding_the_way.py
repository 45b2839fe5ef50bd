"""Few sheets, short formulas, and a summary that answers first."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import sheetgen
from sheetgen.workbook.template_file import built_in_names
from tests.harness import book, series

MONTHS = series(144, frequency="monthly", start="2010-01-01")
STEADY = replace(
    series(16, frequency="quarterly", start="2020-01-01"), values=np.resize([8.0, 9, 11, 12], 16)
)


@cache
def opened(template):
    return book(MONTHS, template).opened()


@pytest.mark.parametrize(("template", "most"), [("standard", 8), ("analyst", 12)])
def test_there_are_few_sheets_and_the_summary_links_to_them(template, most):
    workbook = opened(template)
    assert len(workbook.sheetnames) <= most
    assert {sheet.sheet_state for sheet in workbook} == {"visible"}
    links = [cell.value for row in workbook["Summary"].iter_rows() for cell in row if cell.hyperlink]
    assert links == [name for name in workbook.sheetnames[1:] if name != "Blueprint"]


@pytest.mark.parametrize("template", built_in_names())
def test_no_formula_is_over_200_characters(template):
    cells = (cell for sheet in opened(template) for row in sheet.iter_rows() for cell in row)
    assert max(len(cell.value) for cell in cells if cell.data_type == "f") <= 200


def test_tabs_are_colored_by_role():
    tab = {sheet.title: sheet.sheet_properties.tabColor.rgb for sheet in opened("analyst")}
    assert len({tab[name] for name in ("Summary", "Data", "Workings", "About")}) == 4
    assert (tab["Forecast"], tab["Smoothing"]) == (tab["Summary"], tab["Workings"])


@pytest.mark.parametrize(
    ("size", "amount"),
    [(1, "10.0"), (0.503, "5.03"), (601.2, "6012"), (91_500, "915 thousand"), (1.3e5, "1.30 million")],
)
def test_the_outlook_says_the_mean_forecast_in_few_digits(size, amount):
    said = book(replace(STEADY, values=STEADY.values * size)).recalculated()("outlook")[0]
    assert said.startswith(
        f"Over the next 4 quarters, expect a quarterly average of {amount}, level with the last year"
    )


def test_the_outlook_follows_a_judged_adjustment():
    cells = book(STEADY, "analyst").typed(judged={16: -4.0}).recalculated()
    assert cells("final_outlook")[0].endswith("of 9.00, 10% below the last year, quarter for quarter.")


def test_verify_says_whose_warning_it_is_in_a_batch():
    output, columns = io.BytesIO(), {"North": STEADY.values, "South": np.r_[STEADY.values[:-1], 2]}
    sheetgen.build_many(columns, output, each_column=True, period=4)
    warnings = [note for note in sheetgen.verify(output.getvalue()).notes if note.startswith("Warning")]
    assert warnings and all(note.startswith("Warning on South ") for note in warnings)
