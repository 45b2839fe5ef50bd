"""The pictures that show no workbook. Each is drawn from sheetgen's real output or from its page's table."""

import io
import re
import subprocess
import sys
import tempfile
import textwrap
from contextlib import chdir, redirect_stdout
from pathlib import Path

import openpyxl
import pandas as pd
from PIL import Image, ImageDraw, ImageFont

import sheetgen
from sheetgen.reading import example

DOCS = Path(__file__).parent
NAVY, ORANGE, GREY, PALE, INK = "#1F3864", "#D55E00", "#A6AEBB", "#F3F5F8", "#222222"
PLAIN, BOLD, MONO = "DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf"
SIZE, LINE, PAD = 15, 22, 14

MESSY = """\
Sales report, North region
Exported 03.01.2025

Quarter;Sales (EUR)
Q1 2022;1.204,50
Q2 2022;1.530,00
Q3 2022;1.811,25
Q4 2022;1.322,00
Total 2022;5.867,75
Q1 2023;1.290,00
Q2 2023;n/a
Q3 2023;1.925,50*
Q4 2023;1.410,75
Q1 2024;1.377,00
Q2 2024;1.741,25
Q3 2024;2.060,00
Q4 2024;1.498,50

* revised
"""


class Canvas:
    """Larger than any picture, since the white margin is trimmed afterwards."""

    def __init__(self) -> None:
        self.image = Image.new("RGB", (1400, 900), "white")
        self.draw = ImageDraw.Draw(self.image)

    def text(self, x: float, y: float, text: str, face: str = PLAIN, color: str = INK, anchor: str = "lm"):
        self.draw.text((x, y), text, color, ImageFont.truetype(face, SIZE), anchor)

    def panel(self, x: int, y: int, width: int, title: str, lines: list[str]) -> None:
        """A titled box of fixed-width text, in which what the user types stands out."""
        bottom = y + LINE * (len(lines) + 1) + 2 * PAD
        self.draw.rectangle((x, y, x + width, bottom), PALE, GREY)
        self.draw.rectangle((x, y, x + width, y + LINE + 8), NAVY)
        self.text(x + PAD, y + 15, title, BOLD, "white")
        for row, line in enumerate(lines):
            color = ORANGE if line.startswith(("$ ", ">>> ")) else INK
            self.text(x + PAD, y + 51 + LINE * row, line, MONO, color)

    def arrow(self, *points: tuple[int, int]) -> None:
        """Its last stretch runs straight down."""
        self.draw.line(points, NAVY, 2)
        x, y = points[-1]
        self.draw.polygon([(x, y), (x - 6, y - 10), (x + 6, y - 10)], NAVY)

    def bar(self, x: int, y: int, length: float, label: str, figure: str, color: str) -> None:
        self.text(x - 10, y, label, anchor="rm")
        self.draw.rectangle((x, y - 9, x + length, y + 9), color)
        self.text(x + length + 8, y, figure)


def first_table(page: str) -> list[dict[str, str]]:
    """Its rows by heading, without the Markdown."""
    table = re.search(r"(?m)(^\|.*\n)+", (DOCS / page).read_text("utf-8"))[0]
    headings, _, *rows = (re.split(r" *\| *", line)[1:-1] for line in re.sub("[`*]", "", table).splitlines())
    return [dict(zip(headings, row, strict=True)) for row in rows]


def accuracy() -> Image.Image:
    errors = {row["--forecast"]: row["sMAPE"].split(" / ") for row in first_table("accuracy.md")}
    scale = 280 / max(float(figure) for pair in errors.values() for figure in pair)
    canvas = Canvas()
    for side, frequency in enumerate(("Quarterly", "Monthly")):
        x = 120 + 450 * side
        canvas.text(x, 20, f"{frequency} sMAPE (lower is better)", BOLD)
        ranked = sorted((float(pair[side]), method) for method, pair in errors.items())
        for row, (error, method) in enumerate(ranked):
            color = ORANGE if method == "auto" else GREY
            canvas.bar(x, 54 + 26 * row, error * scale, method, f"{error:.2f}", color)
    return canvas.image


def speed() -> Image.Image:
    rows = first_table("speed.md")
    seconds = [[float(time.removesuffix(" s")) for time in row["Measured"].split(" / ")] for row in rows]
    scale = 440 / max(map(max, seconds))
    canvas = Canvas()
    for number, (row, (ours, theirs)) in enumerate(zip(rows, seconds, strict=True)):
        x, y = 400, 20 + 90 * number
        canvas.text(x, y, row["Work"], BOLD)
        canvas.bar(x, y + 26, ours * scale, "sheetgen", f"{ours:.2f} s", ORANGE)
        canvas.bar(x, y + 50, theirs * scale, row["Against"], f"{theirs:.2f} s", GREY)
    return canvas.image


def reading() -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sales.csv").write_text(MESSY, "utf-8")
        command = [sys.executable, "-u", "-m", "sheetgen", "inspect", "sales.csv"]
        said = subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT, encoding="utf-8")
    lines = [part for line in said.splitlines() for part in textwrap.wrap(line, 62) or [""]]
    canvas = Canvas()
    canvas.panel(0, 0, 270, "sales.csv", MESSY.splitlines())
    canvas.panel(290, 0, 590, "Terminal", ["$ sheetgen inspect sales.csv", *lines])
    return canvas.image


def python() -> Image.Image:
    """The page's first example, run on the Tasty Cola sales."""
    code = re.findall("```python\n(.*?)```", (DOCS / "python.md").read_text("utf-8"), re.S)[0]
    values = example("tasty-cola").values
    months = pd.period_range("2022-01", periods=len(values), freq="M", name="Month")
    names = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()) as shown:
        pd.Series(values, months, name="Sales").to_csv("sales.csv")
        for line in filter(None, code.splitlines()):
            print(">>>", line)
            exec(compile(line, "python.md", "single"), names)
    canvas = Canvas()
    canvas.panel(0, 0, 790, "Python", shown.getvalue().splitlines())
    return canvas.image


def architecture() -> Image.Image:
    book = io.BytesIO()
    result = sheetgen.build(example("gap"), book, template="mccombs")
    cell = sheetgen.explain(book.getvalue(), "Decomposition!D7")
    stored = openpyxl.load_workbook(book, data_only=True)[cell.sheet][cell.cell].value
    canvas = Canvas()
    series = f"a Series of {result.n} quarters, and a Spec: {result.model}"
    canvas.panel(150, 0, 560, "reading/, pipeline/: the data and the options", [series])
    canvas.panel(0, 122, 400, "steps/: a formula for each name", [cell.with_names])
    canvas.panel(
        460, 122, 400, "reference/: NumPy's value for each name", [f"{cell.name} = {cell.value:.9f}"]
    )
    written = f"{cell.sheet}!{cell.cell} holds {cell.formula} and stores {stored:.9f}"
    canvas.panel(150, 244, 560, "workbook/: the template gives each name its cells", [written])
    proved = f"{result.checked} formula cells agree with NumPy"
    canvas.panel(150, 356, 560, "xlsx/: an engine recalculates the file", [proved])
    for x in (270, 590):
        canvas.arrow((x, 72), (x, 121))
        canvas.arrow((x, 194), (x, 243))
    canvas.arrow((430, 316), (430, 355))
    return canvas.image


DRAWINGS = {draw.__name__: draw for draw in (accuracy, architecture, python, reading, speed)}
