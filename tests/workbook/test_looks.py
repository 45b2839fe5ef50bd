"""What a reader of the workbook sees."""

import re
import zipfile
from dataclasses import replace
from io import BytesIO

import pytest

from sheetgen.formula.blocks import Role, Unit
from sheetgen.workbook.formats import Formats
from sheetgen.workbook.template_file import built_in_names
from tests.harness import book, series


def parts(one, pattern):
    archive = zipfile.ZipFile(BytesIO(one.content))
    return [archive.read(name).decode() for name in archive.namelist() if re.fullmatch(pattern, name)]


def test_the_standard_workbook_opens_on_a_summary_with_four_charts():
    one = book(series())
    workbook = one.opened(data_only=True)
    assert workbook.sheetnames[:2] == ["Summary", "Workings"]
    assert workbook["Summary"]["A4"].value == "OK: all checks pass, so the workings are sound"
    assert workbook["Workings"].freeze_panes == "B5"
    assert all(sheet.sheet_state == "visible" for sheet in workbook)
    assert len(re.findall(r'descr="[^"]{20,}"', parts(one, r"xl/drawings/drawing1\.xml")[0])) == 4


@pytest.mark.parametrize("template", built_in_names())
def test_every_number_is_a_formula_an_input_or_the_start_of_a_count(template):
    one = book(series(30, gaps=(9,)), template)
    keys = {
        (place.sheet, place.row + 1, place.col + 1)
        for name, place in one.plan.places().items()
        if one.plan.blueprint.blocks[name].parts[0].role == Role.KEY
    }
    constants = [
        (s.title, c)
        for s in one.opened()
        for row in s.iter_rows()
        for c in row
        if isinstance(c.value, int | float)
    ]
    assert len(constants) >= 29
    for sheet, cell in constants:
        assert (cell.font.color and cell.font.color.rgb == "FF0000FF") or (
            sheet,
            cell.row,
            cell.column,
        ) in keys


@pytest.mark.parametrize("size", [0.01, 1e9])
def test_columns_are_wide_enough_for_their_numbers(size):
    for sheet in book(series(size=size), "bowerman", model="additive").opened(data_only=True):
        widths = {col: d.width for d in sheet.column_dimensions.values() for col in range(d.min, d.max + 1)}
        for cell in (
            cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, int | float)
        ):
            if "E+" not in cell.number_format:
                decimals = cell.number_format.partition(".")[2].count("0")
                assert len(f"{cell.value:,.{decimals}f}") < widths[cell.column], (
                    sheet.title,
                    cell.coordinate,
                )


@pytest.mark.parametrize(
    ("data", "typed", "computed"),
    [
        ([112.0, 118.0], "#,##0", "#,##0.00"),
        ([0.0125, 0.013], "#,##0.0000", "#,##0.000000"),
        ([1.5e9, 2e9], "#,##0", "#,##0"),
        ([3e-9, 4e-9], "0.0000E+00", "0.0000E+00"),
    ],
)
def test_number_formats_suit_the_size_of_the_data(data, typed, computed):
    formats = Formats(data, None)
    assert (formats.of(Unit.DATA), formats.of(Unit.VALUE)) == (typed, computed)


def test_about_gives_the_source_options_notes_and_formulas():
    data = replace(series(), source="shop.csv", notes=("Two rows were dropped.",))
    text = " ".join(
        str(c.value) for row in book(data, average="median").opened()["About"].iter_rows() for c in row
    )
    for expected in (
        "shop.csv",
        "--average median",
        "Two rows were dropped.",
        "ratio = value / cma",
        "F7: =D7/E7",
    ):
        assert expected in text


@pytest.mark.parametrize("name", ["=1+1", "{=A1}", "R&D &P", "Summary!$A$1", "a\x00b_x0041_{period}"])
def test_a_series_name_stays_text_everywhere(name):
    one = book(replace(series(), name=name))
    assert one.opened()["Workings"]["D4"].data_type == "s"
    for chart in parts(one, r"xl/charts/chart\d+\.xml"):
        assert not re.search(r"<c:tx><c:strRef>", chart)
        assert "\x00" not in chart
    header = re.search("<oddHeader>(.*?)</oddHeader>", parts(one, r"xl/worksheets/sheet1\.xml")[0])[1]
    assert header.replace("&amp;&amp;", "").count("&amp;") == 5, "only our own five codes"


def test_a_gap_is_a_marked_interpolation_that_its_season_ignores():
    data = series(gaps=(8, 9))
    one = book(data)
    cell = one.opened()["Workings"]["D13"]
    assert (cell.value, cell.font.italic) == ("=D12+(D15-D12)/3", True)
    assert one.recalculated()("season_count") == [4, 4, 6, 6]
    assert one.typed(value={8: 111.0}).recalculated()("season_count") == [5, 4, 6, 6]


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        (None, "a figure is missing."),
        ("12x", "a cell among the figures holds text or an error."),
        (-5.0, "a figure is zero or negative."),
    ],
)
def test_the_overall_check_sees_bad_data(typed, verdict):
    (said,) = book(series()).typed(value={6: typed}).recalculated()("check")
    assert said.startswith(f"CHECK: {verdict}")


@pytest.mark.parametrize(
    ("name", "check"), [("season_index", "check_indices"), ("irregular", "check_rebuild")]
)
def test_the_checks_see_an_overwritten_formula(name, check):
    assert book(series()).typed(**{name: {2: 1.5}}).recalculated()(check) == ["CHECK"]


def test_the_check_of_the_indices_allows_for_rounding_and_only_informs_without_normalizing():
    rounded, raw = (
        book(series(), round_indices=1).recalculated(),
        book(series(), normalize=False).recalculated(),
    )
    assert rounded("check_indices") + raw("check_indices") == ["OK", "Not normalized"]
    assert raw("check") == ["OK: all checks pass, so the workings are sound"]


def test_typed_cells_refuse_text_and_figures_out_of_range():
    one = book(series(), "analyst")
    workbook, places = one.opened(), one.plan.places()

    def guard(name):
        place = places[name]
        sheet = workbook[place.sheet]
        cell = sheet.cell(place.row + 1, place.col + 1).coordinate
        rule = next(rule for rule in sheet.data_validations.dataValidation if cell in rule.sqref)
        assert rule.type == "decimal"
        return [float(bound) for bound in (rule.formula1, rule.formula2) if bound]

    assert (
        guard("value") == [1e-100, 1e100]
        and guard("memory") == [1e-100, 1]
        and guard("theta_alpha") == [0, 1]
    )
    assert guard("level") == [0.01, 0.9999] and guard("judged") == [-1e100, 1e100]
    assert one.typed(memory={0: 8}).recalculated()("status_check") == ["parameters"]


def test_about_says_which_rows_a_range_takes():
    texts = [cell for row in book(series()).opened()["About"].values for cell in row if cell]
    assert any("MEDIAN(recent_level[rows 2..4])" in text for text in texts)
    assert any("COUNT(value[all])" in text for text in texts)


def test_the_meaning_of_a_forecast_in_logarithms_names_exp():
    assert "EXP" in book(series(), model="log").plan.blueprint.blocks["forecast"].meaning
