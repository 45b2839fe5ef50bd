"""Does `verify` name the right cell for every single-cell fault, and pass every harmless edit?

Run from the repository's root: python -m benchmarks.mutations
The tests run a sample of the same trials.
"""

import argparse
import math
import random
import re
import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache

import sheetgen
from sheetgen.formula.blocks import Role
from sheetgen.formula.expr import references
from sheetgen.formula.render import address, formulas
from sheetgen.xlsx.engines import ENGINES, available
from sheetgen.xlsx.engines.libreoffice_engine import resave
from tests import harness
from tests.audit import editing

MONTHLY = {"n": 40, "frequency": "monthly", "start": "2020-03-01", "first_season": 3}
DAILY = {"n": 30, "frequency": "daily", "start": "2024-01-01"}
#: A template, its options and its series.
WORKBOOKS = [
    ("standard", {}, MONTHLY),
    ("mccombs", {}, {}),
    ("bowerman", {}, {}),
    ("macquarie", {}, {}),
    ("minitab", {}, {}),
    ("spss", {}, {}),
    ("moving-averages", {}, {}),
    ("analyst", {}, {}),
    *((name, {}, MONTHLY) for name in ("holt-winters", "regression", "chopra", "compare", "planner")),
    ("standard", {"model": "additive", "forecast": "quadratic", "holdout": 7}, DAILY | {"gaps": (9, 10)}),
    ("standard", {"model": "log", "forecast": "arima", "order": (1, 1, 1)}, {}),
    ("standard", {"forecast": "damped", "spare": 5}, {"gaps": (7,)}),
    ("mccombs", {"model": "additive", "average": "median"}, DAILY),
]
OUTSIDE_TEXT = r"""(?:"[^"]*"|'[^']*')|"""


@dataclass(frozen=True)
class Cell:
    sheet: str
    a1: str
    #: In its block.
    row: int
    role: Role
    unit: str
    formula: str | None
    value: float | str | None


@dataclass(frozen=True)
class Trial:
    kind: str
    content: bytes
    #: The cell that must be named first, or None if the edit is harmless.
    culprit: tuple[str, str] | None
    description: str


@cache
def workbook(number):
    """A built workbook, and the cells of each of its blocks."""
    template, options, series = WORKBOOKS[number]
    book = harness.book(harness.series(**series, seed=number), template, **options)
    places, blocks = book.plan.places(), []
    for name, block in book.plan.blueprint.blocks.items():
        place, values, cells = places[name], block.values_from(book.plan.values), []
        for part in block.parts:
            texts = (
                formulas(part.expr, part.rows, place.sheet, places) if part.expr else [None] * len(part.rows)
            )
            for row, text in zip(part.rows, texts, strict=True):
                a1 = address(place.row + row, place.col)
                cells.append(Cell(place.sheet, a1, row, part.role, block.unit, text, values[row]))
        if cells:
            blocks.append(cells)
    return book, blocks


def in_formula(pattern, change):
    """A mutation that changes one match of `pattern`, outside texts and sheet names."""

    def mutate(cell, rng):
        found = [m for m in re.finditer(OUTSIDE_TEXT + f"({pattern})", cell.formula or "") if m[1]]
        if not found:
            return None
        chosen = rng.choice(found)
        formula = cell.formula[: chosen.start()] + change(chosen[0]) + cell.formula[chosen.end() :]
        return (formula, cell.value) if formula != cell.formula else None

    return mutate


def replaced(change):
    """A mutation of a formula cell whose result is a number."""

    def mutate(cell, rng):
        return change(cell) if cell.role == Role.FORMULA and isinstance(cell.value, float | int) else None

    return mutate


def last_row_moved(by):
    return lambda text: re.sub(r"\d+$", lambda row: str(max(int(row[0]) + by, 1)), text)


def number_as_text(cell, rng):
    is_constant = cell.role in (Role.DATA, Role.INPUT, Role.KEY) and isinstance(cell.value, float | int)
    return (None, repr(cell.value)) if is_constant else None


def unusable_figure(cell, rng):
    is_figure = cell.role == Role.DATA and cell.unit != "date" and isinstance(cell.value, float)
    return (None, rng.choice(["n/a", "1,234", " "])) if is_figure else None


def wrong_date(cell, rng):
    """A first date that is wrong shows at the second, so it is not tried."""
    is_date = cell.role == Role.DATA and cell.unit == "date"
    return (None, cell.value + rng.choice([-400, 400])) if is_date and cell.row else None


SWAPS = {"+": "-", "-": "+", "*": "/", "/": "*", "^": "*", "<=": "<", ">=": ">", "<": ">", ">": "<"}
#: Each gives a cell's new formula and stored value, or None if it does not apply to the cell.
MUTATIONS = {
    "the right number typed over": replaced(lambda cell: (None, cell.value)),
    "a wrong number typed over": replaced(lambda cell: (None, cell.value * 1.001 + 0.5)),
    "a range one row short": in_formula(r":\$?[A-Z]+\$?\d+", last_row_moved(-1)),
    "a reference one row off": in_formula(r"\b[A-Z]{1,2}\$?\d+(?![\d:])", last_row_moved(1)),
    "a lost $": in_formula(r"\$", lambda text: ""),
    "a changed constant": in_formula(
        r"(?<![\w$.])(?<!E-)\d+(\.\d+)?", lambda text: str(float(text) * 1.1 + 1)
    ),
    "a changed operator": in_formula(r"(?<=[\w)])(?<!\dE)(<=|>=|[-+*/^]|<(?!>)|>)", SWAPS.get),
    "a fudge factor added": replaced(lambda cell: (f"=({cell.formula[1:]})*1.01+0.5", cell.value)),
    "a cleared formula": lambda cell, rng: (None, None) if cell.role == Role.FORMULA else None,
    "a number stored as text": number_as_text,
    "a word in place of a figure": unusable_figure,
    "a wrong date": wrong_date,
    "a factor from the user's cell": replaced(
        lambda cell: (f"=({cell.formula[1:]})*(1+ZZ1)+ZZ1", cell.value)
    ),
    "an error value": lambda cell, rng: (None, "#REF!") if cell.role != Role.TEXT else None,
    "a stale result": replaced(lambda cell: (cell.formula, cell.value * 1.01 + 1)),
}


def mutation(number, kind, rng):
    """A block is drawn before a cell, so that single cells are tried as often as long columns."""
    book, blocks = workbook(number)
    for cells in rng.sample(blocks, len(blocks)):
        cell = rng.choice(cells)
        if changed := MUTATIONS[kind](cell, rng):
            content = editing.with_cell(
                book.content, cell.sheet, cell.a1, formula=changed[0], value=changed[1]
            )
            description = f"{book.label}: {cell.sheet}!{cell.a1} {cell.formula or cell.value} -> {changed}"
            return Trial(kind, content, (cell.sheet, cell.a1), description)
    return None


def changed_data(book, blocks, rng):
    def change(workbook):
        for cell in (cell for cells in blocks for cell in cells if isinstance(cell.value, float)):
            if cell.role in (Role.DATA, Role.GAP) and cell.unit != "date" and rng.random() < 0.5:
                workbook[cell.sheet][cell.a1] = cell.value * rng.uniform(0.7, 1.3)
            elif cell.role == Role.INPUT and rng.random() < 0.5:
                workbook[cell.sheet][cell.a1] = cell.value * rng.uniform(0.8, 1)

    return editing.with_openpyxl(book.content, change)


def moved_dates(book, blocks, rng):
    """By 28 years, after which the calendar repeats, and months to a later day of theirs."""
    days = 10_227 + 27 * (book.plan.blueprint.specs[""].frequency == "monthly")

    def change(workbook):
        for cell in (cell for cells in blocks for cell in cells):
            if cell.role == Role.DATA and cell.unit == "date":
                workbook[cell.sheet][cell.a1] = cell.value + days

    return editing.with_openpyxl(book.content, change)


def renamed_sheets(book, blocks, rng):
    def change(workbook):
        for number, title in enumerate(workbook.sheetnames):
            editing.rename_sheet(
                workbook, title, rng.choice(["Ann's {}", "Q{}", "Données & {}", "{}%"]).format(number)
            )

    return editing.with_openpyxl(book.content, change)


def inserted_rows(book, blocks, rng):
    def change(workbook):
        for page in book.plan.pages:
            headings = [text.row + 1 for text in page.texts if text.style.startswith("heading")]
            editing.insert(workbook, page.name, row=rng.choice([1, *headings]), count=rng.randint(1, 4))

    return editing.with_openpyxl(book.content, change)


def inserted_columns(book, blocks, rng):
    places = book.plan.places()
    # A column inside a range that spans columns is no harmless edit: it can break LINEST.
    spanned = {
        (places[ref.name].sheet, col)
        for block in book.plan.blueprint.blocks.values()
        for part in block.parts
        for ref in (references(part.expr) if part.expr else ())
        for col in range(places[ref.name].col + 1, places[ref.names[-1]].col + 1)
    }

    def change(workbook):
        for page in book.plan.pages:
            col = (
                rng.choice(
                    [0, *(strip.col for strip in page.strips if (page.name, strip.col) not in spanned)]
                )
                + 1
            )
            editing.insert(workbook, page.name, col=col)
            for row, note in enumerate(["My notes", 42, "=1/0"] * 4, 1):
                workbook[page.name].cell(row, col, note)

    return editing.with_openpyxl(book.content, change)


def own_additions(book, blocks, rng):
    def change(workbook):
        cell = rng.choice(rng.choice(blocks))
        mine = workbook.create_sheet("Mine", 0)
        for formula in (f"='{cell.sheet}'!{cell.a1}*2", "=A2+1", "=[1]Other!A1", "=MyMacro(1)", "=SUM(A:A"):
            mine.append([formula, "a note", 7])
        workbook[cell.sheet]["XFD100000"] = '=INDIRECT("A1")'

    return editing.with_openpyxl(book.content, change)


def rewritten_formula(book, blocks, rng):
    cells = rng.choice([c for c in blocks if c[-1].role == Role.FORMULA and isinstance(c[-1].value, float)])
    cell = cells[-1]
    return editing.with_cell(
        book.content, cell.sheet, cell.a1, formula=f"=2*({cell.formula[1:]})/2", value=cell.value
    )


HARMLESS = {
    "changed data and inputs": changed_data,
    "all dates moved alike": moved_dates,
    "saved by openpyxl": lambda book, blocks, rng: editing.with_openpyxl(book.content),
    "shared formulas, spaces, quotes": lambda book, blocks, rng: editing.as_excel_saves(book.content),
    "renamed sheets": renamed_sheets,
    "rows inserted above a table": inserted_rows,
    "columns inserted": inserted_columns,
    "the user's own cells and sheets": own_additions,
    "an equivalent formula": rewritten_formula,
}


def harmless(number, kind, rng):
    book, blocks = workbook(number)
    return Trial(kind, HARMLESS[kind](book, blocks, rng), None, book.label)


def trials(make, kinds, count, seed):
    """`count` trials that go round the workbooks and the kinds."""
    rng, made, step = random.Random(seed), 0, 0
    while made < count:
        number = step % len(WORKBOOKS)
        kind = list(kinds)[(step + step // math.lcm(len(WORKBOOKS), len(kinds))) % len(kinds)]
        step += 1
        if trial := make(number, kind, rng):
            made += 1
            yield trial


def miss(trial, content, engine="formualizer"):
    """What `verify` got wrong, or None."""
    report = sheetgen.verify(content, engine=engine)
    faults = [(finding.sheet, finding.cell) for finding in report.findings if finding.severity == "fault"]
    if faults == ([trial.culprit] if trial.culprit else []):
        return None
    return f"{trial.kind}; {trial.description}\n{report}"


def saved_again(batch, rng):
    """Each trial as it is, or as openpyxl or LibreOffice saves it. Either would cure a stale result."""
    choices = ["as edited"] * 7 + ["openpyxl"] * 2
    if available("libreoffice"):
        choices.append("LibreOffice")
    savers = ["as edited" if trial.kind == "a stale result" else rng.choice(choices) for trial in batch]
    pairs = list(zip(batch, savers, strict=True))
    converted = iter(resave([trial.content for trial, saver in pairs if saver == "LibreOffice"]))
    for trial, saver in pairs:
        content = next(converted) if saver == "LibreOffice" else trial.content
        yield trial, saver, editing.with_openpyxl(content) if saver == "openpyxl" else content


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutations", type=int, default=1200)
    parser.add_argument("--harmless", type=int, default=324)
    parser.add_argument("--engine", choices=ENGINES, default="formualizer")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    # pycel is never given a formula of the user's, so it cannot pass one.
    edits = [kind for kind in HARMLESS if options.engine != "pycel" or kind != "an equivalent formula"]
    batch = [
        *trials(mutation, MUTATIONS, options.mutations, options.seed),
        *trials(harmless, edits, options.harmless, options.seed),
    ]
    tried, right, savers = Counter(), Counter(), Counter()
    for trial, saver, content in saved_again(batch, random.Random(options.seed)):
        tried[trial.kind] += 1
        savers[saver] += 1
        if missed := miss(trial, content, options.engine):
            print(f"MISSED ({saver}): {missed}\n", file=sys.stderr)
        else:
            right[trial.kind] += 1
    for title, kinds in (
        ("Faults named at their own cell, alone", MUTATIONS),
        ("Harmless edits passed", edits),
    ):
        print(f"{title}: {sum(right[kind] for kind in kinds):,} of {sum(tried[kind] for kind in kinds):,}")
        for kind in kinds:
            print(f"  {kind:34}{right[kind]:5} of {tried[kind]}")
    print("Saved:", ", ".join(f"{saver} {count:,}" for saver, count in savers.most_common()))
    return int(tried != right)


if __name__ == "__main__":
    sys.exit(main())
