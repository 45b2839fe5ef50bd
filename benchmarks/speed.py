"""Speed and memory, as ratios measured in one run. docs/speed.md has the figures and what they mean.

    python benchmarks/speed.py [PART ...] [--repeat N] [--series N]

Rivals take turns, and each figure is the median of its runs. The exit status is 1 if a target is missed.
This process imports nothing large, because a child's peak memory starts from its parent's.
"""

import argparse
import math
import os
import platform
import random
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from typing import NamedTuple

#: The commit of the release that daily data are measured against.
RELEASE = "4fe0c84"
#: The peak memory of that release's `verify`, in MB.
RELEASE_VERIFY_MEMORY = 4300
ANALYST = ("--template", "analyst")
WITH_HOLIDAYS = (*ANALYST, "--holidays", "US")

PANDAS_SCRIPT = """
import sys
import pandas as pd
from statsmodels.tsa.seasonal import seasonal_decompose

sales = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)["Sales"]
parts = seasonal_decompose(sales, model="multiplicative", period=12)
columns = {"sales": sales, "trend": parts.trend, "season": parts.seasonal, "irregular": parts.resid}
pd.DataFrame(columns).to_excel("pandas.xlsx")
"""

ETS_SCRIPT = """
import sys
import pandas as pd
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

sales = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)["Sales"].asfreq("MS")
model = ETSModel(sales, error="mul", trend="add", damped_trend=True, seasonal="mul", seasonal_periods=12)
prediction = model.fit(disp=False).get_prediction(start=len(sales), end=len(sales) + 11)
prediction.summary_frame().to_excel("ets.xlsx")
"""

# Only the loop and the saving are timed: not the start, the imports or making the list.
BARE_LOOP = """
import sys, time
import xlsxwriter
from sheetgen.xlsx.reader import read_book

ready = {
    name: [(*at, sheet.formula(*at), sheet.value(*at)) for at in sorted(sheet.positions())]
    for name, sheet in read_book(sys.argv[1]).sheets.items()
}
start = time.perf_counter()
with xlsxwriter.Workbook("bare.xlsx") as workbook:
    for name, cells in ready.items():
        sheet = workbook.add_worksheet(name)
        for row, col, formula, value in cells:
            if formula:
                sheet.write_formula(row, col, formula, None, value)
            elif isinstance(value, str):
                sheet.write_string(row, col, value)
            else:
                sheet.write_number(row, col, value)
print(time.perf_counter() - start)
"""

RECALCULATE = """
import sys, time
from pathlib import Path
from sheetgen.xlsx.engines import recalculate, require

require("formualizer")
content = Path(sys.argv[1]).read_bytes()
start = time.perf_counter()
values = recalculate(content, "formualizer")
print(time.perf_counter() - start)
"""


LIBREOFFICE = """
import sys, time
from pathlib import Path
from sheetgen.xlsx.engines.libreoffice_engine import resave, without_results

content = without_results(Path(sys.argv[1]).read_bytes())
start = time.perf_counter()
resave([content])
print(time.perf_counter() - start)
"""

HOLIDAYS = """
import sys
from pathlib import Path
import holidays

Path(sys.argv[1]).write_text(" ".join(map(str, holidays.US(years=range(2015, 2030)))))
"""


class Run(NamedTuple):
    """What one command took."""

    seconds: float
    #: The peak of the largest process. NaN where the system does not say.
    megabytes: float


class Bench:
    """A scratch folder in which commands are timed, and the count of targets that were missed."""

    def __init__(self, folder, repeat):
        self.folder = folder
        self.repeat = repeat
        self.missed = 0
        # Bytecode is compiled once, into a folder of the run's own, for sheetgen and its rivals alike.
        self.environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, *arguments):
        """Time a whole Python process. A script that prints a number has timed itself.

        A path before the arguments is the folder to take sheetgen from.
        """
        environment = self.environment
        if isinstance(arguments[0], Path):
            source, *arguments = arguments
            environment = {**environment, "PYTHONPATH": str(source)}
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        (self.folder / "out").mkdir()
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=self.folder,
                env=environment,
                stdout=output,
                stderr=errors,
            )
            megabytes = wait_for(process)
            seconds = time.perf_counter() - start
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                sys.exit(f"{arguments} failed:\n{errors.read()}")
            printed = output.read().strip()
        return Run(float(printed) if printed and arguments[0] == "-c" else seconds, megabytes)

    def race(self, *commands, repeat=1, warm=False):
        """The median run of each command. With `warm`, each first runs once untimed."""
        if warm:
            for command in commands:
                self.run(*command)
        rounds = [[self.run(*command) for command in commands] for _ in range(repeat * self.repeat)]
        return [Run(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]

    def report(self, work, ours, theirs, *, most=math.inf, least=0, unit="s"):
        ratio = ours / theirs
        if math.isnan(ratio):
            verdict = "not measured"
        elif least <= ratio <= most:
            verdict = "met"
        else:
            verdict = "MISSED"
            self.missed += 1
        target = f"at least {least}" if least else f"at most {most}"
        print(
            f"{work:<58}{ours:8.2f} /{theirs:8.2f} {unit:<2} = {ratio:5.2f}  {target}: {verdict}", flush=True
        )

    def data(self, periods, *, daily=False, series=0):
        """A CSV file of seeded figures with a trend, a season and noise."""
        name = f"{series}x{periods}.csv"
        draw = random.Random(periods)
        cycle = 7 if daily else 12
        with (self.folder / name).open("w", encoding="utf-8") as file:
            file.write("Date,Store,Sales\n" if series else "Date,Sales\n")
            for number in range(series or 1):
                season = [draw.uniform(0.7, 1.3) for _ in range(cycle)]
                store = f"Store {number}," if series else ""
                for t in range(periods):
                    day = date(1950, 1, 1) + timedelta(t) if daily else date(2010 + t // 12, t % 12 + 1, 1)
                    sales = 100 * (1 + t / periods) * season[t % cycle] * draw.lognormvariate(0, 0.04)
                    file.write(f"{day},{store}{sales:.2f}\n")
        return name

    def shop(self, years):
        """A CSV file of daily figures with a weekly and a yearly season, and less sold on US holidays."""
        name = f"{years}-years.csv"
        draw = random.Random(years)
        days = int(365.25 * years)
        listed = self.folder / "holidays.txt"
        if not listed.exists():
            self.run("-c", HOLIDAYS, listed.name)
        holidays = set(listed.read_text().split())
        week = [draw.uniform(0.7, 1.3) for _ in range(7)]
        with (self.folder / name).open("w", encoding="utf-8") as file:
            file.write("Date,Sales\n")
            for t in range(days):
                day = str(date(2015, 1, 1) + timedelta(t))
                factor = week[t % 7] * (1 + 0.2 * math.sin(math.tau * t / 365.25))
                factor *= 0.6 if day in holidays else 1
                file.write(f"{day},{100 * (1 + t / days) * factor * draw.lognormvariate(0, 0.04):.2f}\n")
        return name

    def workbook(self, data, *options):
        """Build a workbook outside the folder that every run empties, and return its name."""
        self.run(*build(data, *options, "--no-verify", "--force", output=data + ".xlsx"))
        return data + ".xlsx"

    def release(self):
        """A folder with the release's code."""
        archive = self.folder / "release.zip"
        root = Path(__file__).resolve().parents[1]
        subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=root, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(self.folder / "release")
        return self.folder / "release"


def wait_for(process):
    """The peak memory in MB, once the process has ended."""
    if not hasattr(os, "wait4"):
        process.wait()
        return math.nan
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def build(data, *options, output="out/book.xlsx"):
    return ("-m", "sheetgen", "build", data, "-o", output, *options)


def short(bench, _):
    data = bench.data(144)
    rivals = build(data), ("-c", PANDAS_SCRIPT, data), build(data, *ANALYST), ("-c", ETS_SCRIPT, data)
    standard, export, analyst, ets = (run.seconds for run in bench.race(*rivals, repeat=3, warm=True))
    bench.report("144 months, verified / pandas and seasonal_decompose", standard, export, most=0.3)
    bench.report("144 months, analyst, verified / pandas and ETSModel", analyst, ets, most=0.4)


def daily(bench, _):
    data = bench.shop(4)
    ours, released = bench.race(
        build(data, *WITH_HOLIDAYS), (bench.release(), *build(data, *ANALYST)), warm=True
    )
    bench.report("4 years of days, holidays / the release, without", ours.seconds, released.seconds, most=3)


def libreoffice(bench, _):
    if not shutil.which("soffice"):
        bench.report("LibreOffice is not installed", math.nan, 1)
        return
    books = [bench.workbook(bench.shop(years), *WITH_HOLIDAYS) for years in (2, 4, 8)]
    tiny = bench.workbook(bench.data(36))
    bench.run("-c", LIBREOFFICE, tiny)
    start, *runs = bench.race(*(("-c", LIBREOFFICE, book) for book in (tiny, *books)))
    # With the start left in, any growth would look slower than it is.
    two, four, eight = (run.seconds - start.seconds for run in runs)
    bench.report("LibreOffice, 4 / 2 years of days with holidays", four, two, most=2.4)
    bench.report("LibreOffice, 8 / 4 years of days with holidays", eight, four, most=2.4)


def long(bench, _):
    data = bench.data(20_000, daily=True)
    plain, verified, bare = bench.race(
        build(data, "--no-verify"), build(data), ("-c", BARE_LOOP, bench.workbook(data))
    )
    bench.report("20,000 periods, --no-verify / bare XlsxWriter loop", plain.seconds, bare.seconds, most=1.3)
    bench.report("20,000 periods, verified / bare XlsxWriter loop", verified.seconds, bare.seconds, most=2.2)


def scaling(bench, _):
    files = bench.data(100_000, daily=True), bench.data(10_000, daily=True)
    large, small = bench.race(*map(build, files))
    bench.report("100,000 / 10,000 periods, verified", large.seconds, small.seconds, most=12)
    bench.report("100,000 periods, peak memory / 1.5 GB", large.megabytes, 1500, most=1, unit="MB")
    large, small = bench.race(*(("-c", RECALCULATE, bench.workbook(data)) for data in files))
    bench.report("recalculating 100,000 / 10,000 periods", large.seconds, small.seconds, most=12)


def verify(bench, _):
    """One run is enough, as peak memory hardly varies."""
    run = bench.run("-m", "sheetgen", "verify", bench.workbook(bench.data(100_000, daily=True), *ANALYST))
    work = f"verify 100,000 periods, analyst ({run.seconds:.0f} s) / the release"
    bench.report(work, run.megabytes, RELEASE_VERIFY_MEMORY, most=0.5, unit="MB")


def batch(bench, series):
    many, few = (bench.data(72, series=count) for count in (series, series // 10))
    one, two, tenth = bench.race(
        *(
            build(data, "--by", "Store", "--jobs", jobs, output="out")
            for data, jobs in ((many, "1"), (many, "2"), (few, "2"))
        )
    )
    bench.report(f"{series:,} monthly series, --jobs 1 / --jobs 2", one.seconds, two.seconds, least=1.7)
    # The input is read whole and each series keeps a line for the index, so memory grows a little.
    work = f"peak memory, {series:,} / {series // 10:,} series"
    bench.report(work, two.megabytes, tenth.megabytes, most=1.25, unit="MB")


def main():
    parts = {part.__name__: part for part in (short, daily, libreoffice, long, scaling, verify, batch)}
    parser = argparse.ArgumentParser(description="Measure sheetgen against its targets.")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each command")
    parser.add_argument("--series", type=int, default=1000, help="the size of the batch")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.repeat)
        bench.run(*build(bench.data(72, series=2), "--by", "Store", "--jobs", "2", output="out"))
        for name in arguments.parts or parts:
            start = time.perf_counter()
            parts[name](bench, arguments.series)
            print(f"  ({name} took {time.perf_counter() - start:.0f} s)", flush=True)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
