"""`assign`: the exercises, their keys and their data."""

import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import sheetgen
from sheetgen import reading
from sheetgen.classroom import manifest, synthetic
from sheetgen.classroom.assign import blanks, exercise
from sheetgen.classroom.grade import marking
from sheetgen.classroom.roster import Student as Person
from sheetgen.classroom.roster import read
from sheetgen.classroom.task import set_task
from sheetgen.pipeline import prepare
from sheetgen.workbook.template_file import built_in_names
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.reader import read_book
from tests import excel_rules
from tests.classroom.student import Student
from tests.harness import Book, assert_agree, of_plan, series

pytestmark = pytest.mark.slow

CASES = [{"template": name} for name in built_in_names() if name not in ("analyst", "planner")] + [
    {"template": "bowerman", "blank": "slope", "model": "additive", "period": 5},
    {"template": "standard", "forecast": "damped", "model": "log", "holdout": 4},
]


def test_planner_is_refused_as_an_exercise(tmp_path):
    with pytest.raises(sheetgen.SheetgenError, match="planner has no textbook steps"):
        sheetgen.assign(None, tmp_path / "hw", count=1, template="planner")
    assert not (tmp_path / "hw").exists()


def numbers_in(content):
    """Every figure with decimals anywhere in the file's XML, to six digits."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        text = "".join(package.read(name).decode() for name in package.namelist() if "theme" not in name)
    text = re.sub(r"<col [^>]*>", "", text).replace(",", "")
    return {f"{float(number):.6g}" for number in re.findall(r"\d+\.\d+(?:[eE]-\d+)?", text)}


@pytest.mark.parametrize("options", CASES, ids=str)
def test_an_exercise_leaks_nothing_and_completes_to_its_key(tmp_path, options):
    made = sheetgen.assign(None, tmp_path / "hw", count=1, **options)
    key, blank = made.keys["s001"].read_bytes(), made.students["s001"].read_bytes()
    excel_rules.check(key)
    assert sheetgen.verify(made.keys["s001"]).ok

    student, solved = Student(made.path), read_book(key)
    task = student.task
    answers = [
        solved.sheets[place.sheet].value(place.row + row, place.col)
        for step, rows in task.answers.items()
        for place, row in ((task.places[step], row) for row in rows)
    ]
    # An average of typed figures can be as short as one of them, by chance.
    secrets = {
        text for text in (f"{abs(answer):.6g}" for answer in answers) if len(text.partition(".")[2]) > 1
    }
    assert secrets and secrets <= numbers_in(key)
    assert not secrets & numbers_in(blank)
    assert '"parts"' in str(solved) and '"parts"' not in str(read_book(blank))

    path = student.save(tmp_path / "done.xlsx")
    done = recalculate(path.read_bytes())
    for name, place in task.places.items():
        if name.startswith("footing_") or name == "check_rebuild":
            continue
        rows = range(place.row, place.row + task.blocks[name].length)
        stored = [solved.sheets[place.sheet].value(row, place.col) for row in rows]
        assert done.column(place.sheet, place.row, place.col, len(rows)) == pytest.approx(stored, abs=1e-8)
    marks = marking.mark(student.manifest, path)
    assert (marks.score, marks.status) == (100, "graded")


def plans(template, blank=None, worked_rows=0, checks=False):
    solved = prepare.prepare(series(12), prepare.load_template(template), {})
    key = prepare.plan(solved)
    task = set_task(key, *blanks.choose(key, blank)[:2], worked_rows)
    return key, exercise.plan(solved, key, task, Person("s1", "Ada", "s1.xlsx"), "mark", checks=checks)


def test_every_engine_agrees_on_a_key_and_on_what_waits(engine):
    assert_agree(list(map(of_plan, plans("mccombs", worked_rows=1, checks=True))), engine)


def test_an_exercise_is_a_valid_file_and_verify_knows_it():
    content = of_plan(plans("mccombs", checks=True)[1]).content
    excel_rules.check_schema(content)
    with pytest.raises(sheetgen.SheetgenError, match="is an exercise"):
        sheetgen.verify(io.BytesIO(content))


def typed(plan, **changes):
    book = of_plan(plan).opened()
    for name, cells in changes.items():
        place = plan.places()[name]
        for row, value in cells.items():
            book[place.sheet].cell(place.row + row + 1, place.col + 1).value = value
    output = io.BytesIO()
    book.save(output)
    return Book(plan, output.getvalue(), "").recalculated()


def test_a_cell_appears_as_soon_as_what_it_reads_is_done():
    key, blank = plans("mccombs", "cma", worked_rows=1)
    cells = typed(blank, cma={3: 100})
    assert cells("cma")[2:5] == [pytest.approx(key.values["cma"][2]), 100, None]
    assert cells("ratio")[2:5] == pytest.approx([key.values["ratio"][2], key.values["value"][3] / 100, ""])
    assert set(cells("index")) == set(cells("forecast")) == set(cells("check")) == {""}


def texts_of(plan):
    return [text.text for page in plan.pages for text in page.texts]


@pytest.mark.parametrize("template", ["bowerman", "macquarie", "moving-averages"])
def test_a_waiting_cell_reads_only_what_it_reads_in_the_key(template):
    key, blank = plans(template)
    for name, block in key.blueprint.blocks.items():
        assert set(blank.blueprint.blocks[name].needs()) <= set(block.needs())
    steps = [text.partition(". ")[2] for text in texts_of(blank) if re.match(r"\d+\. ", text)]
    assert len(steps) == len(set(steps))
    assert not [text for text in texts_of(blank) if "Change any figure" in text]


@pytest.mark.parametrize(
    ("template", "blank", "steps", "words"),
    [
        ("macquarie", "trend", ["trend", "future_trend"], "future_trend would give trend away"),
        ("bowerman", "slope", ["slope", "slope_from_sums"], "would give slope away"),
        ("mccombs", "season_index", ["season_index"], "only repeats index"),
    ],
)
def test_what_would_give_a_step_away_is_blanked_or_noted(template, blank, steps, words):
    chosen, _, (note,) = blanks.choose(plans(template)[0], blank)
    assert (chosen, words in note) == (steps, True)


def test_each_formula_of_a_step_has_its_line_and_its_plain_example():
    texts = texts_of(plans("mccombs", "season_average,index", worked_rows=1)[1])
    own, looked_up = texts.index("Decomposition: G5:G7"), texts.index("Decomposition: G3, G9:G13")
    assert texts[own + 2] == "G4: =4*F4/SUM(F$4:F$7)"
    assert texts[looked_up + 1].startswith("The figure in G4:G7")


def test_practice_says_right_or_wrong():
    key, blank = plans("mccombs", "cma", checks=True)
    cma = key.values["cma"]
    cells = typed(blank, cma={2: cma[2], 3: cma[3] * 1.00001, 4: "=1/0", 5: "x"})
    assert cells("practice_cma")[:5] == ["right", "wrong", "wrong", "wrong", ""]
    assert cells("practice_cma_count") == ["1 of 8"]


def test_a_students_files_depend_on_the_seed_and_the_id_alone(run, homework):
    Path("roster.csv").write_text("Name;ID\nNew;a\n;s003\n")
    options = ("assign", "--roster", "roster.csv", "--template", "mccombs", "--no-verify")
    printed = json.loads(run(*options, "--seed", 7, "-o", "hw", "--json").stdout)
    assert [row["id"] for row in printed["students"]] == ["a", "s003"]
    for file in ("students/s003.xlsx", "keys/s003.xlsx"):
        assert Path("hw", file).read_bytes() == (homework / file).read_bytes()
    before = manifest.load(Path("hw")).papers["s003"].cells["value"]

    Path("roster.csv").write_text("id\ns003\n")
    refused = run(*options, "--seed", 8, "-o", "hw")
    assert (refused.exit_code, "--force" in refused.stderr) == (2, True)
    Path("hw/keys/mine.xlsx").write_text("the instructor's")
    assert "cannot be graded: a." in run(*options, "--seed", 7, "-o", "hw", "--force").stderr
    replaced = run(*options, "--seed", 8, "-o", "hw", "--force")
    assert replaced.exit_code == 0
    assert "can no longer be graded: --seed was 7 and is now 8." in replaced.stderr
    assert manifest.load(Path("hw")).papers["s003"].cells["value"] != before
    assert sorted(path.name for path in Path("hw/keys").iterdir()) == ["mine.xlsx", "s003.xlsx"]


def test_invented_series_are_distinct_positive_and_seasonal():
    quarters = synthetic.calendar(None, None, None, None)
    made = [
        synthetic.invented(quarters, synthetic.generator(0, n), additive=n % 2).values for n in range(300)
    ]
    assert len({values[:4].tobytes() for values in made}) == 300
    assert np.min(made) > 0
    by_quarter = np.reshape(made, (300, 8, 4)).mean(axis=1)
    assert (by_quarter.max(axis=1) / by_quarter.min(axis=1)).min() > 1.05


def test_a_variation_resembles_the_data_without_being_a_multiple_of_them():
    gap = reading.read(reading.example("gap"))
    varied = synthetic.varied(gap, synthetic.generator(1)).values
    assert np.corrcoef(np.log(varied), np.log(gap.values))[0, 1] > 0.98
    assert np.std(varied / gap.values) > 0.01


def test_a_variation_fills_gaps_and_keeps_signs_and_zeros(tmp_path):
    data = [5, 0, -3, 8, 6, None, -2, 9, 7, 1, -1, 11]
    made = sheetgen.assign(data, tmp_path / "hw", count=1, period=4, template="mccombs")
    assert any("additive" in note for note in made.notes)
    student = Student(made.path)
    assert np.sign(student.manifest.papers["s001"].cells["value"]).tolist() == [1, 0, -1] + [
        1,
        1,
        1,
        -1,
    ] * 2 + [1]
    assert marking.mark(student.manifest, student.save(tmp_path / "done.xlsx")).score == 100


def test_ids_stay_text_and_make_safe_distinct_names(tmp_path):
    roster = tmp_path / "roster.csv"
    roster.write_text('\ufeffid,name\n007,"Bond, J"\n7,\n../up,Zoë\nCON,\n\na/b,\na\\b,\n', encoding="utf-8")
    listed = read(roster, None)
    people, notes = listed.students, listed.notes
    assert [(one.id, one.name) for one in people[:3]] == [("007", "Bond, J"), ("7", ""), ("../up", "Zoë")]
    assert len({one.file for one in people}) == 6
    assert not [one for one in people if re.search(r"[/\\]|^\.|^CON\.", one.file)]
    assert "not fit for a file's name" in notes[0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Student ID,Last Name,First Name,Email\n001,Li,Wei,a@b", "Wei Li"),
        ("STA 372\n\nFirst name;Surname;ID number\nWei;Li;001", "Wei Li"),
        ('Student,ID,SIS User ID\n    Points Possible,,\n"Li, Wei",001,z1', "Li, Wei"),
    ],
)
def test_rosters_as_course_systems_export_them(tmp_path, text, name):
    (tmp_path / "roster.csv").write_text(text)
    listed = read(tmp_path / "roster.csv", None)
    people, notes = listed.students, listed.notes
    assert [(one.id, one.name) for one in people] == [("001", name)]
    assert "taken from" in notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        ("student,name\n1,a", "one column called id"),
        ("id,name\n", "lists 0 students"),
        ("id,name\n,Ada", "row 2 needs an id"),
        ("id\nab\nc\nab", r"twice \(rows 2 and 4\)"),
        ("id\nab\nAB", "differ only in case"),
        ("Student ID,User ID\n1,a", "'Student ID' and 'User ID'"),
        ("name,id\nBond, J,007", "row 2 has more cells"),
        ('id,name\n1,"Ada\n2,Bo', "quotes"),
    ],
)
def test_bad_rosters(tmp_path, text, words):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(sheetgen.SheetgenError, match=rf"roster\.csv: .*{words}"):
        read(tmp_path / "roster.csv", None)


@pytest.mark.parametrize(
    ("options", "option", "words"),
    [
        ({"count": None}, "roster", "either roster="),
        ({"count": 0}, "count", "count="),
        ({"blank": "cmaa"}, "blank", "Did you mean 'cma'"),
        ({"blank": "Centered moving average"}, "blank", "Did you mean 'cma'"),
        ({"blank": "all"}, "blank", r"are cma \(Centered moving average\), ratio"),
        ({"blank": "value"}, "blank", "no step 'value'"),
        ({"blank": ""}, "blank", "no step to fill in.* blank='cma,ratio'"),
        ({"spare": 4}, "spare", "Drop spare="),
        ({"value": "Sales"}, "value", "Give a DATA file"),
        ({"example": "gap", "length": 40}, "length", "length= is for simulated data"),
        ({"length": 6}, None, "two cycles"),
        ({"worked_rows": -1}, "worked_rows", "worked_rows="),
    ],
)
def test_bad_options_write_nothing(tmp_path, options, option, words):
    with pytest.raises(sheetgen.SheetgenError, match=words) as refusal:
        sheetgen.assign(None, tmp_path / "hw", **{"count": 2} | options)
    assert option in (refusal.value.option, None)
    assert not list(tmp_path.iterdir())


def test_a_wrong_step_is_refused_with_the_choices_and_the_callers_spelling(run):
    with pytest.raises(sheetgen.SheetgenError, match="blank='cmaa'") as refusal:
        sheetgen.assign(count=1, blank="cmaa")
    assert {"cma", "ratio"} < set(refusal.value.choices)
    assert "--blank cmaa" in run("assign", "--count", 1, "--blank", "cmaa").stderr
