"""Few sheets, short formulas, and a summary that answers first."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import sheetgen
from sheetgen.workbook.template_file import built_in_names
from tests.audit import editing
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


def test_sheets_follow_the_order_of_the_steps():
    names = opened("analyst").sheetnames
    assert names.index("Seasons") < names.index("Smoothing") < names.index("Forecast")
    assert "Winters" not in opened("holt-winters").sheetnames


def test_a_copy_of_the_data_does_not_invite_typing():
    said = [cell for row in opened("holt-winters")["Start"].values for cell in row if isinstance(cell, str)]
    assert not any("Change any figure" in text for text in said)


DAYS = series(430, frequency="daily", start="2024-01-01")


def figures(one):
    return [figure for page in one.plan.pages for figure in page.figures]


def test_a_week_s_forecast_is_no_sliver_of_the_chart():
    main = figures(book(DAYS))[0]
    assert len(main.rows) == 84 + 7 and main.chart.title.endswith("(last 84 periods)")


def test_days_and_months_are_shown_as_such_and_have_room_before_they_are_typed():
    one = book(replace(DAYS, values=DAYS.values[:400]), "analyst", holidays="US", holdout=0, spare=0)
    strips = {strip.name: (page, strip) for page in one.plan.pages for strip in page.strips}
    assert strips["rollup_start"][1].number_format == "mmm yyyy"
    for name in ("event_first", "event_last", "event_name"):
        page, strip = strips[name]
        assert page.widths[strip.col] > len("Mon 2024-01-01") + 1


def test_no_two_lines_of_a_comparison_look_alike():
    lines = [one.graphicalProperties.line for one in opened("compare").worksheets[0]._charts[0].series]
    looks = {(line.solidFill.srgbClr, line.prstDash) for line in lines}
    assert len(looks) == len(lines) == 9


def test_the_index_of_a_shut_season_is_the_floor_of_its_chart():
    shut = replace(STEADY, values=np.resize([8.0, 0, 11, 12], 16))
    assert figures(book(shut))[1].lowest == -1


def test_many_outliers_are_counted_so_that_the_remark_fits_the_page():
    values = DAYS.values.copy()
    values[40:400:45] *= 3
    said = book(replace(DAYS, values=values)).plan.values["remark_outliers"]
    assert "as built: 8. To leave out the 5 largest: --exclude 202" in said and len(said) < 150


def test_an_emptied_date_is_found_at_its_cell():
    one = book(replace(DAYS, values=DAYS.values[:42]), "analyst")
    place = one.plan.places()["period"]
    cell = f"A{place.row + 42}"
    report = sheetgen.verify(editing.with_cell(one.content, place.sheet, cell, value="soon"))
    assert report.findings[0].cell == cell


def test_both_spellings_of_not_verifying_go_together():
    assert sheetgen.build(STEADY, io.BytesIO(), verify=False, no_verify=True).checked is None
