"""A release's named methods and template files give the figures that they gave then."""

import pytest

import sheetgen
from tests.released.stored import FOLDERS, figures_of, near, recorded

#: Their parameters come from a search, whose last digits differ between machines.
SEARCHED = ("ses", "theta", "damped", "arima")
#: Their constants come from a search too, unless they are given.
SEARCHED_UNLESS_GIVEN = ("holt", "winters")


def is_searched(options):
    method = options.get("forecast")
    return method in SEARCHED or (method in SEARCHED_UNLESS_GIVEN and "alpha" not in options)


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, item in items for name, leaf in flat(item, f"{path}/{key}").items()}


def assert_same_figures(result, case):
    """Keys may be added, but a list keeps its length."""
    now, then = figures_of(result), case["figures"]
    assert len(now["forecast"] or ()) == len(then["forecast"] or ())
    now, then = flat(now), flat(then)
    tolerance = 1e-6 if is_searched(case["options"]) else 1e-9
    assert {key: now[key] for key in then} == near(then, tolerance)


@pytest.mark.parametrize(
    ("folder", "case"),
    [
        pytest.param(folder, case, id=f"{folder.name}/{'-'.join(map(str, case['options'].values()))[:60]}")
        for folder in FOLDERS
        for case in recorded(folder / "figures.json")
    ],
)
def test_a_named_method_keeps_its_figures(folder, case):
    values = recorded(folder / "series.json")[case["series"]]
    assert_same_figures(sheetgen.decompose(values, **case["options"]), case)


@pytest.mark.parametrize(
    "template",
    [path for folder in FOLDERS for path in sorted(folder.glob("templates/*.toml"))],
    ids=lambda path: f"{path.parents[1].name}/{path.stem}",
)
def test_a_template_file_builds(template, tmp_path):
    folder = template.parents[1]
    case, values = (
        recorded(folder / "templates.json")[template.name],
        recorded(folder / "series.json")["whole"],
    )
    result = sheetgen.build(values[:16], tmp_path / "book.xlsx", template=template, **case["options"])
    assert result.checked > 0
    assert set(case.get("columns", ())) <= set(result.table.columns)
    assert_same_figures(result, case)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_template_can_still_use_every_name(folder, run):
    listed = {line.split()[0] for line in run("templates", "--columns").stdout.splitlines() if line.strip()}
    assert recorded(folder / "names.json").keys() - listed == set()
