"""A sheet is known by its id, so the name on its tab can be anything."""

import re
from dataclasses import replace
from functools import cache

import pytest

import sheetgen
from sheetgen import api
from sheetgen.pipeline import prepare
from sheetgen.steps.subjects import Subject
from sheetgen.workbook import template_file
from sheetgen.workbook.sheet_ids import implied_id
from tests.harness import book, of_plan, series

QUARTERS = series(24, frequency="quarterly", start="2018-01-01", gaps=(9,))
DAYS = series(42, frequency="daily", start="2024-01-01")
FEATURES = {
    "plain": (QUARTERS, {}),
    "back-test": (QUARTERS, {"holdout": 4}),
    "auto": (QUARTERS, {"forecast": "auto", "average": "median"}),
    "events": (DAYS, {"events": [("2024-01-10", "2024-01-11", "Sale")]}),
}
#: These templates have no step for the feature's options, and refuse them.
REFUSED = {
    "moving-averages": ("back-test", "auto", "events"),
    "compare": ("auto",),
    "holt-winters": ("auto",),
    "regression": ("auto",),
    "planner": ("auto", "events"),
}
CASES = [
    (name, feature)
    for name in template_file.built_in_names()
    for feature in FEATURES
    if feature not in REFUSED.get(name, ())
]
PARTS = ("appendix", "simulation", "subjects")


def renamed(template, names):
    """The template with new names for the sheets of these ids."""
    sheets = tuple(replace(sheet, name=names.get(sheet.id, sheet.name)) for sheet in template.sheet)
    return replace(template, sheet=sheets)


def all_renamed(template):
    return renamed(template, {sheet.id: f"Blatt {number}" for number, sheet in enumerate(template.sheet)})


def renamings(template):
    """Every sheet at once, and then each sheet that attracts blocks by itself."""
    yield all_renamed(template)
    for sheet in template.sheet:
        if sheet.id in list(Subject):
            yield renamed(template, {sheet.id: "Übrige"})


def planned(template, feature="plain"):
    data, options = FEATURES[feature]
    return prepare.plan(prepare.prepare(data, template, api.split_options(options)[1]))


def tabs(plan):
    return [page.name for page in plan.pages]


def addresses(plan):
    """Each block's sheet, counted from the first, and its row and column."""
    return {name: (tabs(plan).index(at.sheet), at.row, at.col) for name, at in plan.places().items()}


def assert_only_names_differ(before, after, template, changed):
    names = {old.name: new.name for old, new in zip(template.sheet, changed.sheet, strict=True)}
    assert tabs(after) == [names.get(tab, tab) for tab in tabs(before)]
    assert addresses(after) == addresses(before)
    assert after.blueprint.blocks == before.blueprint.blocks
    assert [page.figures for page in after.pages] == [page.figures for page in before.pages]


def assert_verifies(plan):
    report = sheetgen.verify(of_plan(plan).content)
    assert report.ok, report


@pytest.mark.parametrize(("name", "feature"), CASES)
def test_renaming_sheets_changes_nothing_else(name, feature):
    template = template_file.load(name)
    before = planned(template, feature)
    for changed in renamings(template):
        assert_only_names_differ(before, planned(changed, feature), template, changed)
    assert_verifies(planned(all_renamed(template), feature))


def test_renaming_the_sheets_of_a_lesson_changes_nothing_else(monkeypatch, tmp_path):
    template, plans = template_file.part("simulation"), []
    parts = {name: template_file.part(name) for name in PARTS}
    monkeypatch.setattr(template_file, "part", parts.get)
    plan = prepare.plan
    monkeypatch.setattr(prepare, "plan", lambda model: plans.append(plan(model)) or plans[-1])
    sheetgen.simulate(tmp_path / "lesson.xlsx", verify=False)
    for changed in renamings(template):
        parts["simulation"] = changed
        sheetgen.simulate(tmp_path / "lesson.xlsx", verify=False, force=True)
        assert_only_names_differ(plans[0], plans[-1], template, changed)
        assert sheetgen.verify(tmp_path / "lesson.xlsx").ok


@pytest.mark.parametrize("feature", FEATURES)
def test_renaming_the_sheets_that_sheetgen_adds_changes_nothing_else(feature, monkeypatch):
    template = template_file.load("mccombs")
    before = planned(template, feature)
    parts = {name: template_file.part(name) for name in PARTS}
    translated = {
        name: renamed(part, {s.id: f"Die {s.name}" for s in part.sheet}) for name, part in parts.items()
    }
    monkeypatch.setattr(template_file, "part", translated.get)
    after = planned(template, feature)
    assert [tab.removeprefix("Die ") for tab in tabs(after)] == tabs(before) != tabs(after)
    assert addresses(after) == addresses(before)


@pytest.mark.parametrize("taken", ["Events", "Calendar", "Chart data", "Helpers", "Blueprint"])
def test_a_sheet_keeps_a_name_that_sheetgen_would_use_and_the_added_one_is_numbered(taken):
    template = template_file.load("mccombs")
    before = planned(template, "events")
    after = planned(renamed(template, {"plot": taken}), "events")
    expected = {"Plot": taken, taken: f"{taken} (2)"}
    written = of_plan(after).opened().sheetnames
    assert written == [expected.get(tab, tab) for tab in [*tabs(before), "Blueprint"]]
    assert f"{taken} (2)" in written
    assert addresses(after) == addresses(before)
    assert_verifies(after)


def test_two_sheets_can_swap_their_names():
    template = template_file.load("standard")
    changed = renamed(template, {"checks": "Forecast", "forecast": "Checks"})
    assert_only_names_differ(planned(template, "auto"), planned(changed, "auto"), template, changed)


@pytest.fixture
def built(tmp_path):
    def built(text):
        path = tmp_path / "mine.toml"
        path.write_text(text, encoding="utf-8")
        return book(QUARTERS, path).plan

    return built


@cache
def without_ids(name):
    return re.sub(r"(?m)^id = .*\n", "", template_file.built_in_text(name))


# The checks of `planner` are on a sheet whose name implies no id.
@pytest.mark.parametrize("name", [name for name in template_file.built_in_names() if name != "planner"])
def test_a_sheet_without_an_id_takes_the_one_that_its_name_implies(name, built):
    assert built(without_ids(name)).places() == book(QUARTERS, name).plan.places()


def test_a_stated_id_wins_over_an_implied_one(built):
    text = without_ids("standard").replace('name = "Checks"', 'id = "checks"\nname = "Kontrolle"')
    plan = built(text.replace('name = "Workings"', 'name = "Checks"'))
    assert plan.places()["latest_drop"].sheet == "Kontrolle"


def test_a_sheet_without_tables_names_the_one_that_sheetgen_adds(built):
    plan = built(template_file.built_in_text("standard") + '[[sheet]]\nid = "chart_data"\nname = "Diagramm"')
    assert plan.places()["chart_period"].sheet == "Diagramm"
    assert addresses(plan) == addresses(book(QUARTERS).plan)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ('id = "forecast"', "the sheets 'Forecast' and 'Checks' both have the id 'forecast'"),
        ('id = "Checks"', "'id' in sheet 'Checks' must be a word of small letters"),
        ('id = ""', "must be a word of small letters"),
        ("id = 3", "must be text in quotes"),
    ],
)
def test_a_bad_id_is_refused(new, message, built):
    with pytest.raises(sheetgen.SheetgenError, match=f"mine.toml: .*{message}"):
        built(template_file.built_in_text("standard").replace('id = "checks"', new))


def test_every_built_in_sheet_states_its_id():
    templates = [*map(template_file.load, template_file.built_in_names()), *map(template_file.part, PARTS)]
    for sheet in (sheet for template in templates for sheet in template.sheet):
        assert sheet.id
        assert implied_id(sheet.name) in ("", sheet.id)


def test_every_subject_has_a_sheet_to_add():
    assert {sheet.id for sheet in template_file.part("subjects").sheet} == set(Subject)
