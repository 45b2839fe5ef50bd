"""Uses the product wherever one part acts on what another has said, and records all but the words.

Run in an empty folder, it prints that record as JSON.
"""

import json
import shutil
from contextlib import closing
from datetime import date
from pathlib import Path

import openpyxl
from click.testing import CliRunner

import sheetgen
from sheetgen.cli import main
from sheetgen.cli.serve import page_commands
from sheetgen.web.app import Site, create_app
from sheetgen.web.jobs import Jobs
from sheetgen.web.store import Store
from tests.released.stored import found, marks_of
from tests.web import asking

DATA = Path(__file__).parents[1] / "data"
RELEASED = Path(__file__).parents[1] / "released" / "format-2-d45e15f"
FIGURES = [8, 12, 9, 14, 11, 15, 12, 18, 13, 19, 14, 21]
NO_SUNDAYS = "".join(row for at, row in enumerate(asking.DAILY.splitlines(True)[:71]) if at % 7 != 1)
NUMBERED_DAYS = "Start date: 05/06/2023\nDay,Sales\n" + "".join(f"{k},{k % 7 + 9}\n" for k in range(1, 30))
TWO_DIGIT_YEARS = "Month,Sales\n" + "".join(
    f"{date(2041 + k // 12, k % 12 + 1, 1):%b-%y},{k % 12 + 9}\n" for k in range(36)
)


def forecasting(name):
    return (DATA / "forecasting" / f"{name}.csv").read_bytes()


#: A file's content, and the rest of the page's form.
PREVIEWS = {
    "day or month first": (asking.AMBIGUOUS, {}),
    "a stated start that is ambiguous": (NUMBERED_DAYS, {}),
    "a guessed century": (TWO_DIGIT_YEARS, {}),
    "a century that is given": (TWO_DIGIT_YEARS, {"start": "2041-01"}),
    "a shut day": (NO_SUNDAYS, {}),
    "a shut day and holidays": (NO_SUNDAYS, {"period": "6", "holidays": "US"}),
    "holidays for months": (asking.SALES, {"holidays": "US"}),
    "an option with no step": (asking.SALES, {"template": "moving-averages", "horizon": "3"}),
    "too long a back-test": (asking.SALES, {"holdout": "40"}),
    "several stores": (asking.STORES, {}),
    "outliers": (forecasting("lockdown"), {}),
    "a forecast below zero": (forecasting("declining"), {}),
    "a zero": (forecasting("one-zero"), {"model": "log"}),
}


def previews(client):
    for name, (content, form) in PREVIEWS.items():
        result, problem = client.task("preview", data=client.upload("data.csv", content), **form)
        yield (
            name,
            {
                "answers": list(problem.answers.values()),
                "typed": problem.all(r'data-answer="(\w+)"'),
                "suggested": list(result.answers.values()),
                "notes": result.count("<li>"),
                "warnings": result.count("notice warning"),
            },
        )


def checks_on_the_page(client):
    for name in ("typed-over.xlsx", "handmade.xlsx"):
        book = client.upload(name, (RELEASED / "faulty" / name).read_bytes())
        result = client.result("check", book=book)
        yield f"{name} on the page", [result.cells(kind) for kind in ("fault", "inherits")]


def readings():
    """Notes that a later option withdraws."""
    gap = sheetgen.read([*FIGURES[:5], None, *FIGURES[6:]], period=4)
    yield "a gap made zero", [len(gap.notes), len(sheetgen.read(gap, gaps="zero").notes)]
    for path in sorted((DATA / "reading").glob("*")):
        try:
            series = sheetgen.read(path)
            yield path.name, [len(series), series.frequency, len(series.notes)]
        except sheetgen.SheetgenError as error:
            yield path.name, [error.option, len(error.choices)]


def audits():
    result = sheetgen.build(DATA / "forecasting" / "lockdown.csv", "plan.xlsx")
    yield "a build", [result.checked, len(result.notes), [warning.code for warning in result.warnings]]
    for book in (Path("plan.xlsx"), RELEASED / "faulty" / "typed-over.xlsx"):
        report = sheetgen.verify(book)
        yield f"verify {book.name}", [found(report), len(report.notes)]
    review = ["review", str(RELEASED / "faulty" / "handmade.xlsx"), "--rebuild", "rebuilt.xlsx"]
    done = CliRunner().invoke(main, review, catch_exceptions=False)
    yield "review", [done.exit_code, len(done.stdout.splitlines()), len(done.stderr.splitlines())]


def marks():
    shutil.copytree(RELEASED / "submissions", "in")
    newer = sorted(Path("in").iterdir())[-1]
    workbook = openpyxl.load_workbook(newer)
    (header,) = (c for c in workbook["Blueprint"]["A"] if str(c.value).startswith('{"sheetgen"'))
    header.value = json.dumps(json.loads(header.value) | {"format": 99}, separators=(",", ":"))
    workbook.save(newer)
    yield "marks", marks_of(sheetgen.grade(RELEASED / "assignment", "in", "marks", jobs=1))


def record():
    Path("private").mkdir()
    with closing(Jobs(Store(Path("private").resolve()))) as jobs:
        client = asking.Client(create_app(Site(asking.TOKEN, asking.PORT, page_commands(), jobs)))
        on_the_page = [*previews(client), *checks_on_the_page(client)]
    return dict([*on_the_page, *readings(), *audits(), *marks()])


def a_message():
    try:
        sheetgen.decompose(FIGURES, period=4, model="none of them")
    except sheetgen.SheetgenError as error:
        return str(error)


if __name__ == "__main__":
    print(json.dumps({"message": a_message(), "behavior": record()}))
