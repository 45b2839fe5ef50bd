"""Exercises on smoothing, regression, the other conventions and the comparison."""

import io
from functools import cache

import openpyxl
import pytest

import sheetgen
from sheetgen.classroom.grade import feedback, marking
from sheetgen.classroom.grade.marks import Mistake
from sheetgen.formula.expr import Call, Cell, Fixed, Whole, Window, wrap
from sheetgen.formula.render import formulas
from sheetgen.xlsx.engines import recalculate
from tests import harness
from tests.classroom.student import Student

pytestmark = pytest.mark.slow

N = 16
KINDS = {
    "winters": {"template": "holt-winters"},
    "additive": {"template": "holt-winters", "model": "additive"},
    "logs": {"template": "regression", "model": "multiplicative"},
    "no trend": {"template": "regression", "model": "additive", "trend": False},
    "chopra": {"template": "chopra"},
    "compare": {"template": "compare"},
    "averages": {"template": "moving-averages", "windows": "3", "weights": "3,2,1"},
    "holt": {"forecast": "holt", "period": 1},
    "ses": {"forecast": "ses"},
    "yearly": {"frequency": "yearly"},
    "simple average": {"indices": "simple-average", "trend_on": "data"},
}


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    @cache
    def assigned(kind):
        folder = tmp_path_factory.mktemp("methods") / "hw"
        return sheetgen.assign(None, folder, count=1, length=N, verify=False, **KINDS[kind])

    return assigned


def marked(student, tmp_path):
    return marking.mark(student.manifest, student.save(tmp_path / "work.xlsx"))


def write(student, step, expr, start=0):
    """From the step's row `start` on, wherever the template puts the blocks."""
    task = student.task
    for row, cell in zip(task.answers[step], student.cells(step), strict=True):
        if row >= start:
            own = expr(row) if callable(expr) else expr
            (cell.value,) = formulas(own, range(row, row + 1), task.places[step].sheet, task.places)


def shown(student):
    """What each block shows when the workbook is recalculated."""
    student.book.save(content := io.BytesIO())
    values, task = recalculate(content.getvalue()), student.task
    return {n: values.column(p.sheet, p.row, p.col, task.blocks[n].length) for n, p in task.places.items()}


def call(function, *arguments):
    return Call(function, tuple(map(wrap, arguments)))


def blend(weight, new, old):
    return weight * new + (1 - weight) * old


def whole(name, stop=N):
    return Whole(name, 0, stop)


y, t, ahead = Cell("value"), Cell("t"), Cell("ahead")
alpha, beta, gamma = (Fixed(f"winters_{name}") for name in ("alpha", "beta", "gamma"))
level, trend, season, base, index, error = (
    Cell(f"winters_{name}") for name in ("level", "trend", "season", "base", "index", "error")
)
old_level, old_trend, old_season = Cell(level.name, -1), Cell(trend.name, -1), Cell(season.name, -4)
holt_alpha, holt_beta = Fixed("holt_alpha"), Fixed("holt_beta")
holt_level, holt_trend = Cell("holt_level", -1), Cell("holt_trend", -1)
dummies = Whole("dummy_1", 0, N, "dummy_3")
regressors = Whole("regression_t", 0, N, "dummy_3")


def weighted(*offsets):
    return sum(Fixed("weight", row) * Cell("value", offset) for row, offset in enumerate(offsets))


STEPS = {
    "winters": "start_level start_trend start_line start_ratio start_average start_index winters_level "
    "winters_trend winters_season winters_one_step winters_error winters_sse "
    "future_trend future_index forecast",
    "logs": "regression_y dummy_1 dummy_2 dummy_3 coefficient coefficient_error fitted future_trend forecast",
    "chopra": "cma intercept slope base ratio season_sum season_average future_trend forecast",
    "compare": "test_by_naive test_seasonal_naive test_by_average "
    "contender_mad contender_rmse contender_mape",
    "averages": "ma3 trailing3 future_trailing3 weighted future_weighted trailing3_error weighted_error "
    "average_mad average_mse average_mape",
    "holt": "intercept slope holt_one_step holt_error holt_level holt_trend holt_sse future_trend",
    "yearly": "intercept slope trend future_trend",
}


@pytest.mark.parametrize("kind", STEPS)
def test_the_default_blanks_are_the_method_without_its_plumbing(assigned, kind):
    assert set(assigned(kind).steps) == set(STEPS[kind].split())


@pytest.mark.parametrize("kind", KINDS)
def test_the_keys_formulas_earn_full_marks(assigned, kind, tmp_path):
    marks = marked(Student(assigned(kind).path), tmp_path)
    assert (marks.faults, marks.score, marks.status) == ([], 100, "graded")


@pytest.mark.parametrize("kind", ["winters", "logs", "chopra", "compare", "holt"])
def test_unfinished_work_raises_no_alarm(assigned, kind):
    student = Student(assigned(kind).path, solved=False)
    steps = list(student.task.answers)
    for done in (0, len(steps) // 2, len(steps) - 1):
        blocks = shown(student.copy_from_key(*steps[:done]))
        said = [str(x) for name, cells in blocks.items() if "warning" in name for x in cells]
        said += [str(blocks[name][0]) for name in ("check", "fitness") if name in blocks]
        assert not [text for text in said if text.startswith(("WARNING", "CHECK", "#", "CellError"))]


@pytest.mark.parametrize(
    ("kind", "step", "twin"),
    [
        ("winters", "winters_one_step", "fitted"),
        ("winters", "winters_error", "error"),
        ("chopra", "intercept", "base_intercept"),
        ("chopra", "base", "trend"),
    ],
)
def test_a_duplicate_waits_for_its_step_and_is_no_way_round_it(assigned, kind, step, twin, tmp_path):
    student = Student(assigned(kind).path)
    done = shown(student)
    assert done[twin] == done[step]
    for cell in student.cells(step):
        cell.value = None
    assert not any(shown(student)[twin])
    write(student, step, Cell(twin))
    assert marked(student, tmp_path).shares[step] == 0


def test_no_cross_footing_spells_out_a_step(assigned):
    student = Student(assigned("chopra").path, solved=False)
    assert {cell.value for cell in student.cells("footing_cma")} == {'=""'}


def test_constants_are_short_unless_they_are_given(assigned, tmp_path):
    def constants(homework):
        student, key = Student(homework.path), openpyxl.load_workbook(homework.keys["s001"])
        cells = [student.cells(constant.name)[0] for constant in (alpha, beta, gamma)]
        assert all(key[cell.parent.title][cell.coordinate].value == cell.value for cell in cells)
        return [cell.value for cell in cells]

    assert constants(assigned("winters")) == [0.2, 0.1, 0.3]
    own = sheetgen.assign(None, tmp_path / "hw", count=1, template="holt-winters", beta=0, length=8)
    assert constants(own) == [0.2, 0, 0.3]


#: The kind of exercise, and for some steps a formula and the row from which it is filled down.
FORMS = {
    "the book's direct form": (
        "winters",
        {
            "winters_level": (blend(alpha, y / old_season, old_level + old_trend), 4),
            "winters_season": (blend(gamma, y / level, old_season), 4),
            "winters_one_step": ((old_level + old_trend) * old_season, 4),
            "forecast": (
                lambda row: (
                    (Fixed(level.name, N - 1) + ahead * Fixed(trend.name, N - 1))
                    * Fixed(season.name, N - 4 + row)
                ),
                0,
            ),
            "start_line": (call("FORECAST", t, whole("value"), whole("t")), 0),
            "winters_sse": (call("SUMPRODUCT", whole(error.name), whole(error.name)), 0),
        },
    ),
    "error correction": (
        "additive",
        {
            "winters_level": (base + alpha * error, 0),
            "winters_trend": (old_trend + alpha * beta * error, 1),
            "winters_season": (index + (1 - alpha) * gamma * error, 0),
        },
    ),
    "weighted averages": (
        "holt",
        {
            "holt_level": (blend(holt_alpha, y, holt_level + holt_trend), 1),
            "holt_trend": (blend(holt_beta, Cell("holt_level") - holt_level, holt_trend), 1),
            "slope": (call("SLOPE", whole("value"), whole("t")), 0),
        },
    ),
    "forecast from forecast": (
        "ses",
        {"ses_one_step": (blend(Fixed("ses_alpha"), Cell("adjusted", -1), Cell("ses_one_step", -1)), 2)},
    ),
    "trend": (
        "no trend",
        {
            "fitted": (call("TREND", whole("value"), dummies, Window("dummy_1", 0, 0, "dummy_3")), 0),
            "dummy_2": (Cell("season").eq(2) * 1.0 + 0 * t, 0),
            "coefficient": (lambda row: call("INDEX", call("LINEST", whole("value"), dummies), 4 - row), 0),
        },
    ),
    "a line by hand": (
        "chopra",
        {"future_trend": (Fixed("intercept") + Fixed("slope") * Cell("future_t"), 0)},
    ),
    "sumproduct": (
        "averages",
        {"weighted": (call("SUMPRODUCT", Window("value", -3, -1), whole("periods_back", 3)) / 6, 0)},
    ),
}


@pytest.mark.parametrize(("kind", "forms"), FORMS.values(), ids=FORMS)
def test_a_textbooks_form_earns_full_marks_even_after_a_slip(assigned, kind, forms, tmp_path):
    student = Student(assigned(kind).path)
    for step, (expr, start) in forms.items():
        write(student, step, expr, start)
    marks = marked(student, tmp_path)
    assert (marks.faults, marks.status) == ([], "graded")
    first = next(step for step in student.task.answers if step not in forms)
    write(student, first, 2 * Fixed("value"))
    assert {fault.step for fault in marked(student, tmp_path).faults} == {first}


SLIPS = [
    ("winters", "winters_level", blend(alpha, base, y / index), 0, "swaps alpha"),
    ("winters", "winters_level", blend(0.2, y / index, base), 0, "typed number"),
    ("winters", "winters_level", blend(alpha, y / season, base), 0, "this period's index"),
    ("winters", "winters_level", blend(alpha, y - index, base), 0, "subtracts where"),
    ("winters", "winters_level", Cell(base.name, 1) - trend, 0, "depends on itself"),
    ("winters", "winters_trend", blend(gamma, level - old_level, old_trend), 1, "gamma where beta"),
    ("winters", "winters_season", blend(gamma, y / old_level, index), 1, "new level"),
    ("winters", "winters_one_step", base * season, 0, "this period's index"),
    ("winters", "winters_one_step", old_level * index, 1, "leaves out the trend"),
    ("winters", "winters_error", Cell("winters_one_step") - y, 0, "actual minus forecast"),
    ("winters", "winters_sse", call("SUM", whole(error.name)), 0, "sum of the errors"),
    ("winters", "future_trend", Fixed(level.name, N - 1) + Fixed(trend.name, N - 1), 1, "only once"),
    ("additive", "winters_one_step", base * index, 0, "multiplies where the additive"),
    ("holt", "holt_one_step", holt_level, 1, "leaves out the trend"),
    ("holt", "holt_trend", holt_trend + holt_beta * Cell("holt_error"), 1, "alpha × beta"),
    ("ses", "ses_level", blend(Fixed("ses_alpha"), Cell("ses_one_step"), Cell("adjusted")), 1, "swaps alpha"),
    (
        "logs",
        "coefficient",
        lambda row: call("INDEX", call("LINEST", whole("regression_y"), regressors), 1, row + 1),
        0,
        "left to right",
    ),
    ("logs", "dummy_1", call("IF", Cell("season").eq(2), 1, 0), 0, "another season"),
    ("logs", "fitted", Cell("regression_line") + Cell("regression_effect"), 0, "EXP"),
    ("chopra", "ratio", y / Cell("cma"), 0, "uses the line"),
    ("averages", "weighted", weighted(-3, -2, -1) / 6, 0, "reversed"),
    ("averages", "weighted", weighted(-1, -2, -3) / 3, 0, "sum of the weights"),
    ("averages", "trailing3", call("AVERAGE", Window("value", -2, 0)), 0, "includes the period"),
    ("averages", "average_mse", call("AVERAGE", Whole("weighted_absolute", 3, N)), 1, "is the MAD"),
    ("averages", "average_mse", call("SUMSQ", Whole("weighted_error", 3, N)) / N, 1, "only 13"),
    ("compare", "contender_rmse", Cell("contender_mad"), 2, "is the MAD"),
]


@pytest.mark.parametrize(
    ("kind", "step", "expr", "start", "words"), SLIPS, ids=[f"{s[1]}: {s[4]}" for s in SLIPS]
)
def test_a_usual_slip_is_named_and_costs_one_step(assigned, kind, step, expr, start, words, tmp_path):
    student = Student(assigned(kind).path)
    write(student, step, expr, start)
    faults = marked(student, tmp_path).faults
    assert {fault.step for fault in faults} == {step}
    assert words in faults[0].advice


def test_a_constant_without_its_anchor(assigned, tmp_path):
    student = Student(assigned("winters").path)
    first, *_, last = student.cells("winters_level")
    student.fill(f"{first.coordinate}:{last.coordinate}", first.value.replace("$", ""), first.parent.title)
    (fault,) = marked(student, tmp_path).faults
    assert (fault.step, fault.mistake, fault.cells) == ("winters_level", Mistake.LOST_ANCHOR, N - 1)


def test_a_dummy_for_the_wrong_season_earns_nothing_by_its_zeros(assigned, tmp_path):
    student = Student(assigned("logs").path)
    write(student, "dummy_1", call("IF", Cell("season").eq(2), 1, 0))
    assert marked(student, tmp_path).shares["dummy_1"] == 0


@pytest.mark.parametrize(
    ("kind", "step", "heading"),
    [("compare", "contender_mad", "MAD, Naive"), ("logs", "coefficient", "Coefficient, Intercept")],
)
def test_explain_names_the_row_of_a_keys_table(assigned, kind, step, heading):
    homework = assigned(kind)
    cell = Student(homework.path, solved=False).cells(step)[0]
    assert (
        sheetgen.explain(homework.keys["s001"], f"{cell.parent.title}!{cell.coordinate}").heading == heading
    )


def test_a_student_is_not_invited_to_refit(assigned):
    book = Student(assigned("winters").path, solved=False).book
    said = [str(cell) for sheet in book for row in sheet.values for cell in row]
    assert "Of the one-step errors." in said and not [text for text in said if "Solver" in text]


@pytest.mark.parametrize("in_workbook", [True, False])
def test_events_change_neither_the_blanks_nor_the_keys_marks(tmp_path, in_workbook):
    """A closed day ahead has a forecast of 0, as has every cross-footing that holds."""
    data = harness.series(n=42, frequency="daily", start="2024-01-01")
    options = {"events": [("2024-01-10", "Fair"), ("2024-01-25", "Fair"), ("2024-02-13", "closed")]}
    if in_workbook:
        data, options = sheetgen.build(data, tmp_path / "shop.xlsx", verify=False, **options).path, {}
    made = sheetgen.assign(data, tmp_path / "hw", count=1, verify=False, **options)
    assert " ".join(made.steps) == (
        "cma ratio season_sum season_average season_index index adjusted intercept slope trend forecast"
    )
    student = Student(made.path)
    marks = marked(student, tmp_path)
    assert student.task.spec.effects.events and (marks.score, marks.status) == (100, "graded")


def test_feedback_says_how_one_right_cell_earns_half_a_step(assigned, tmp_path):
    student = Student(assigned("winters").path)
    for cell in student.cells("winters_trend")[1:]:
        cell.value = None
    content = feedback.workbook(student.manifest.papers["s001"], marked(student, tmp_path))
    rows = openpyxl.load_workbook(io.BytesIO(content))["Marks"].iter_rows(values_only=True)
    ((_, *figures, comment),) = (row for row in rows if "left empty" in str(row[-1]))
    assert figures == [1, N, 50]
    assert comment.endswith("2 different formulas, each worth 50%. Their cells right: 1 of 1 and 0 of 15.")
