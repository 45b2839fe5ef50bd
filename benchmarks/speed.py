"""Speed and memory, as ratios measured in one run. docs/speed.md has the figures and what they mean.

    python benchmarks/speed.py [short] [long] [scaling] [batch] [--repeat N] [--series N]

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
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from typing import NamedTuple

PANDAS_SCRIPT = """
import sys
import pandas as pd
from statsmodels.tsa.seasonal import seasonal_decompose

sales = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)["Sales"]
parts = seasonal_decompose(sales, model="multiplicative", period=12)
columns = {"sales": sales, "trend": parts.trend, "season": parts.seasonal, "irregular": parts.resid}
pd.DataFrame(columns).to_excel("pandas.xlsx")
"""

# Only the loop and the saving are timed: not the start, the imports or making the list.
BARE_LOOP = """
import sys, time
import xlsxwriter
from sheetgen.audit.reader import read_book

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
from sheetgen.audit.engines import recalculate, require

require("formualizer")
content = Path(sys.argv[1]).read_bytes()
start = time.perf_counter()
values = recalculate(content, "formualizer")
print(time.perf_counter() - start)
"""


class Run(NamedTuple):
    seconds: float
    #: The peak of the largest process. NaN where the system does not say.
    megabytes: float


class Bench:
    def __init__(self, folder, repeat):
        self.folder, self.repeat, self.missed = folder, repeat, 0
        # Bytecode is compiled once, into a folder of the run's own, for sheetgen and its rivals alike.
        self.environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, *arguments):
        """A whole Python process. A script that prints a number has timed itself."""
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        (self.folder / "out").mkdir()
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=self.folder,
                env=self.environment,
                stdout=output,
                stderr=errors,
            )
            megabytes = wait_for(process)
            seconds = time.perf_counter() - start
            output.seek(0), errors.seek(0)
            if process.returncode:
                sys.exit(f"{arguments} failed:\n{errors.read()}")
            printed = output.read().strip()
        return Run(float(printed) if printed and arguments[0] == "-c" else seconds, megabytes)

    def race(self, *commands, repeat=1):
        rounds = [[self.run(*command) for command in commands] for _ in range(repeat * self.repeat)]
        return [Run(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]

    def report(self, work, ours, theirs, *, most=math.inf, least=0, unit="s"):
        ratio = ours / theirs
        verdict = "not measured" if math.isnan(ratio) else "met" if least <= ratio <= most else "MISSED"
        self.missed += verdict == "MISSED"
        target = f"at least {least}" if least else f"at most {most}"
        print(
            f"{work:<58}{ours:8.2f} /{theirs:8.2f} {unit:<2} = {ratio:5.2f}  {target}: {verdict}", flush=True
        )

    def data(self, periods, *, daily=False, series=0):
        """A CSV file of seeded figures with a trend, a season and noise."""
        name, draw, cycle = f"{series}x{periods}.csv", random.Random(periods), 7 if daily else 12
        with (self.folder / name).open("w", encoding="utf-8") as file:
            file.write("Date,Store,Sales\n" if series else "Date,Sales\n")
            for number in range(series or 1):
                season, store = (
                    [draw.uniform(0.7, 1.3) for _ in range(cycle)],
                    f"Store {number}," * bool(series),
                )
                for t in range(periods):
                    day = date(1950, 1, 1) + timedelta(t) if daily else date(2010 + t // 12, t % 12 + 1, 1)
                    sales = 100 * (1 + t / periods) * season[t % cycle] * draw.lognormvariate(0, 0.04)
                    file.write(f"{day},{store}{sales:.2f}\n")
        return name

    def workbook(self, data):
        """Built to be kept."""
        self.run(*build(data, "--no-verify", output=data + ".xlsx"))
        return data + ".xlsx"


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
    rivals = build(data), ("-c", PANDAS_SCRIPT, data)
    bench.run(*rivals[1])
    ours, theirs = bench.race(*rivals, repeat=3)
    bench.report("144 months, verified / pandas and statsmodels", ours.seconds, theirs.seconds, most=0.5)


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


def batch(bench, series):
    many, few = (bench.data(72, series=count) for count in (series, series // 10))
    one, two, tenth = bench.race(
        *(
            build(data, "--by", "Store", "--jobs", jobs, output="out")
            for data, jobs in ((many, "1"), (many, "2"), (few, "2"))
        )
    )
    bench.report(f"{series:,} monthly series, --jobs 1 / --jobs 2", one.seconds, two.seconds, least=1.7)
    # The input is read whole and each series keeps a line for the index, so flat has this much slack.
    work = f"peak memory, {series:,} / {series // 10:,} series"
    bench.report(work, two.megabytes, tenth.megabytes, most=1.25, unit="MB")


def main():
    parts = {part.__name__: part for part in (short, long, scaling, batch)}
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
            parts[name](bench, arguments.series)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
