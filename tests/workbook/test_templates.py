"""Templates that users write."""

import re
import zipfile
from io import BytesIO

import pytest

import sheetgen
from sheetgen.core.errors import TooNewError
from sheetgen.core.remedies import Remedy
from sheetgen.pipeline import prepare
from sheetgen.workbook import template_file
from tests import excel_rules
from tests.harness import assert_agree, book, series

OWN = """
format = 1
about = "Über"

[defaults]
model = "additive"
horizon = 3

[colors]
heading = "#7030A0"

[[sheet]]
name = "Saison d'été"
title = "={name}"

[[sheet.table]]
columns = [
    { name = "adjusted", heading = "季節調整値", format = "0.000 \\"€\\"", color = "#EEEEEE" },
    { name = "value", heading = "{=Umsatz}" }, "cma", "ratio", "index",
]

[[sheet.table]]
columns = ["season_name", "season_average", "season_index"]

[[sheet.chart]]
title = "=Saison!A1"
series = [{ name = "adjusted", color = "#AA0000", label = "Ziel!$B$2" }]
"""


@pytest.fixture
def template(tmp_path):
    def template(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_text(text, encoding=encoding)
        return path

    return template


@pytest.mark.parametrize("name", template_file.built_in_names())
def test_a_printed_template_builds_the_same_cells(name, run, template):
    copy = template(run("templates", name).stdout)
    ours, theirs = book(series(30), name), book(series(30), copy)
    assert theirs.plan.blueprint.blocks == ours.plan.blueprint.blocks
    assert theirs.plan.places() == ours.plan.places()


def test_the_appendix_uses_known_names():
    prepare.check_names(template_file.part("appendix"))
    assert template_file.part("appendix").sheet


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_columns_are_chosen_ordered_renamed_and_styled(template, encoding):
    one = book(series(), template(OWN, encoding))
    workbook = one.opened()
    sheet = workbook["Saison d'été"]
    assert [cell.value for cell in sheet[4]][:3] == ["季節調整値", "{=Umsatz}", "Centered moving average"]
    assert (sheet["A1"].value, sheet["A1"].data_type, sheet["B4"].data_type) == ("=Sales", "s", "s")
    assert (sheet["A5"].value, sheet["A5"].number_format) == ("=B5-E5", '0.000 "€"')
    assert (sheet["A4"].fill.fgColor.rgb, sheet["A5"].fill.fgColor.rgb) == ("FF7030A0", "FFEEEEEE")
    assert "Über" in workbook.sheetnames
    chart = zipfile.ZipFile(BytesIO(one.content)).read("xl/charts/chart1.xml").decode()
    assert "AA0000" in chart
    assert len(re.findall("<c:f>", chart)) == 2, "only the categories and the values are references"
    excel_rules.check(one.content, schema=True)
    assert_agree([one], "formualizer")


def test_an_option_overrides_a_default_and_brings_its_columns(template):
    one = book(series(gaps=(7,)), template(OWN), model="log", average="median")
    assert {"log_value", "ratios_of_season_4", "filled"} <= one.plan.blueprint.blocks.keys()
    assert_agree([one], "formualizer")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "format = 1"),
        ("format = 1", "format = 2", "format version is 2.*Upgrade"),
        ("title =", "titel =", "no key 'titel' in sheet.*Did you mean 'title'"),
        ('heading = "{=', 'headng = "{=', "Did you mean 'heading'"),
        ('"cma"', '"cmaa"', "no column 'cmaa'.*Did you mean 'cma'"),
        ('"cma", ', "", r"the column 'S \+ I' needs 'cma'"),
        ('title = "', 'title = "{Name} ', "no placeholder {Name}.*Did you mean 'name'"),
        ("0.000", "two decimals", "a number format such as"),
        ("0.000", "[Red0.000", "a number format such as"),
        ("horizon = 3", "horizen = 3", "Did you mean 'horizon'"),
        ('"additive"', '"aditive"', "Did you mean 'additive'"),
        ("horizon = 3", 'horizon = "x"', "whole number"),
        ('"#7030A0"', '"purple"', "a color such as"),
        ("Saison d'été", "a/b", "Excel refuses the sheet name"),
        ("Saison d'été", "History", "Excel refuses the sheet name"),
        ("Saison d'été", "über", "two sheets are called"),
        ('"ratio", ', '"ratio", "season_sum", ', "cannot share a table"),
        ('{ name = "adjusted", color', '{ name = "slope", color', "must draw numbers"),
        ("[[sheet.chart]]", "[[sheet.chart]", "not valid TOML.*line"),
        ("[[sheet.chart]]", "[sheet.chart]", "must be a list"),
        ('about = "Über"', "about = 3", "text in quotes"),
    ],
)
def test_a_mistake_is_named_with_its_fix(template, old, new, message):
    assert old in OWN
    with pytest.raises(sheetgen.SheetgenError, match=f"mine.toml: .*{message}"):
        sheetgen.decompose(series(), template=template(OWN.replace(old, new, 1)))


@pytest.mark.parametrize(
    "code", ["General", "#,##0_);[Red](#,##0)", "0.0E+00", "d mmm yy h:mm AM/PM", r"0 \k€", "[$€-407] 0%"]
)
def test_usual_number_formats_are_taken(template, code):
    one = book(series(), template(OWN.replace(r'"0.000 \"€\""', f"'{code}'")))
    assert one.opened()["Saison d'été"]["A5"].number_format == code


def test_an_unknown_template_gets_the_nearest_name():
    with pytest.raises(sheetgen.SheetgenError, match="Did you mean 'bowerman'"):
        sheetgen.decompose(series(), template="bowermann")
    with pytest.raises(sheetgen.SheetgenError, match=r"lost\.toml: cannot be read"):
        sheetgen.decompose(series(), template="lost.toml")


def test_a_template_of_a_later_release_is_told_by_its_class(template):
    with pytest.raises(TooNewError):
        template_file.load(template(OWN.replace("format = 1", "format = 2")))


def test_a_layout_of_fixed_length_advises_another_template_for_spare_rows():
    with pytest.raises(sheetgen.SheetgenError, match="fixed length") as refusal:
        sheetgen.decompose(series(), template="spss", spare=4)
    assert refusal.value.remedies == (Remedy.of(template="analyst"),)
