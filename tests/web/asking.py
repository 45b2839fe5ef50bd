"""Using the routes as the page's script does, and files to give them."""

import html
import io
import json
import re
import shlex
from datetime import date, timedelta

import openpyxl

from tests import harness

TOKEN, PORT = "the-token", 8765
HOME = f"http://127.0.0.1:{PORT}"
MARKUP = "<img src=x onerror=alert(1)>"
ROSTER = """Student,ID,SIS User ID,SIS Login ID,Section,Homework 1 (501)
    Points Possible,,,,,20
"Lee, Ann",4101,a1,alee,A,
"Roy, Bo",4102,b2,broy,A,
"""


class Piece(str):
    """A piece of the page."""

    @property
    def text(self):
        return " ".join(html.unescape(re.sub("<[^>]*>", "", self)).split())

    def all(self, pattern):
        return [html.unescape(found) for found in re.findall(pattern, self, re.S)]

    @property
    def answers(self):
        """What each button sets, by its words."""
        buttons = re.findall(r"data-set='([^']*)'[^>]*>(.*?)</button>", self, re.S)
        return {Piece(label).text: json.loads(sets) for sets, label in buttons}

    @property
    def command(self):
        return shlex.split(self.all(r'class="command">.*?<code>(.*?)</code>')[0])[1:]

    def cells(self, kind):
        return self.all(rf'id="cell-(\w+)" class="[^"]*\b{kind}\b')


class Client:
    def __init__(self, app):
        self.app = app

    def open(self, path, method="GET", **settings):
        return self.app.test_client().open(f"/{TOKEN}/{path}", HOME, method=method, buffered=True, **settings)

    def upload(self, name, content):
        return self.open("files", "POST", query_string={"name": name}, data=content).json["key"]

    def finish(self, state):
        while "job" in state:
            state = self.open(f"jobs/{state['job']}").json
        return Piece(state["result"] or ""), Piece(state["problem"])

    def task(self, name, **form):
        """The result and the problem."""
        return self.finish(self.open(f"tasks/{name}", "POST", data=form).json)

    def result(self, name, **form):
        result, problem = self.task(name, **form)
        assert not problem, problem.text
        return result

    def problem(self, name, **form):
        return self.task(name, **form)[1]

    def downloads(self, piece):
        answers = [self.open(link) for link in piece.all('href="(files/[^"]*)"')]
        return {
            one.headers["Content-Disposition"].split("filename=")[1].strip('"'): one.data for one in answers
        }


def monthly(n=48, seed=0, row="{year}-{month:02},{value}"):
    values = harness.series(n, 12, seed=seed).values
    return "".join(
        row.format(year=2020 + at // 12, month=at % 12 + 1, value=round(value, 1)) + "\n"
        for at, value in enumerate(values)
    )


SALES = "Month,Sales\n" + monthly()
STORES = "Month,Store,Sales\n" + "".join(
    monthly(36, seed, f"{{year}}-{{month:02}},{store},{{value}}")
    for seed, store in enumerate(["North", "South"])
)
DAILY = "Date,Visits\n" + "".join(
    f"{date(2023, 1, 1) + timedelta(day)},{value:.0f}\n"
    for day, value in enumerate(harness.series(560, 7).values)
)
#: Twelve days of March, or the third of each month.
AMBIGUOUS = "Date,Sales\n" + "".join(f"{day:02}/03/2024,{day % 4 + 9}\n" for day in range(1, 13))


def saved(workbook):
    workbook.save(content := io.BytesIO())
    return content.getvalue()


def handmade(note="Quarterly sales"):
    """A decomposition whose deseasonalized column, F, multiplies by the index instead of dividing."""
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title = "Sales"
    sheet.append(["t", "Sales", "CMA", "Ratio", "Index", "Deseasonalized", "Trend", None, "Average", note])
    for t, value in enumerate(harness.series(16, 4).values.round(1), 1):
        row, inner = t + 1, 3 <= t <= 14
        average = f"=(B{row - 2}/2+SUM(B{row - 1}:B{row + 1})+B{row + 2}/2)/4"
        steps = [average, f"=B{row}/C{row}"] if inner else [None, None]
        trend = f"=FORECAST(A{row},$F$2:$F$17,$A$2:$A$17)"
        sheet.append([t, value, *steps, f"=$I${(t - 1) % 4 + 2}", f"=B{row}*E{row}", trend])
    for row in range(2, 6):
        sheet[f"I{row}"] = f"=AVERAGE({','.join(f'D{r}' for r in range(row, 16, 4) if r >= 4)})"
    return saved(workbook)
