import io
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sheetgen
from sheetgen.cli import progress
from sheetgen.xlsx import seal
from tests.batch.panels import panel, store


def test_a_panel_becomes_a_folder_named_after_it(run):
    panel("North", "South").to_csv("panel.csv", index=False)
    done = run("build", "panel.csv", "--by", "store")
    assert done.exit_code == 0 and "Wrote 2 of 2 series" in done.stdout and "agree with NumPy" in done.stdout
    assert {path.stem for path in Path("panel-workbooks").iterdir()} == {"North", "South", "index"}


@pytest.mark.parametrize("output", ["out/", "all.xlsx"])
def test_a_bad_series_gives_status_1_and_its_reason(run, output):
    data = panel("North", store("Short", 5)).to_csv(index=False)
    done = run("build", "-", "--by", "Store", "-o", output, "--json", input=data)
    assert done.exit_code == 1 and "Failed: Short: " in done.stderr and "two cycles" in done.stderr
    north, short = json.loads(done.stdout)["series"]
    assert (north["name"], north["n"], north["period"], north["model"]) == ("North", 12, 4, "multiplicative")
    assert len(north["indices"]) == len(north["forecast"]) == 4 and Path(north["path"]).is_file()
    assert "two cycles" in short["error"] and short["indices"] is None


def test_a_note_on_every_series_is_said_once(run):
    wide = panel("A", "B").pivot(index="Date", columns="Store", values="Sales")
    wide.iloc[0] = [0, 0]
    wide.to_csv("wide.csv")
    done = run("build", "wide.csv", "--each-column", "--no-verify")
    assert done.stderr.count("The model is additive") == 1 and "not verified" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--example", "gap", "--each-column"], "An example is one series"),
        (["panel.csv", "--by", "Shop"], "Store"),
        (["panel.csv", "--by", "Store", "--jobs", "0"], "--jobs"),
        (["panel.csv", "--by", "Store", "--each-column"], "Leave out --by"),
    ],
)
def test_a_wrong_request_gives_status_2(run, arguments, message):
    panel("North").to_csv("panel.csv", index=False)
    done = run("build", *arguments)
    assert done.exit_code == 2 and message in done.stderr and list(Path().iterdir()) == [Path("panel.csv")]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_whole_files_and_no_workers(tmp_path, stop):
    panel(*(f"S{n}" for n in range(200))).to_csv(tmp_path / "panel.csv", index=False)
    command = [
        sys.executable,
        "-m",
        "sheetgen",
        "build",
        "panel.csv",
        "--by",
        "Store",
        "-o",
        "out",
        "--jobs",
        "2",
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=_heed_ctrl_c
    ) as process:
        while not list(tmp_path.glob("out/*.xlsx")) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, stop))
        # The pipe closes only when the workers, which share it, have ended too.
        _, errors = process.communicate(timeout=60)
    written = list(tmp_path.glob("out/*.xlsx"))
    assert 0 < len(written) < 200 and all(map(seal.is_untouched, written))
    assert stop == "SIGKILL" or ("run the same command to finish" in errors and "Traceback" not in errors)


def _heed_ctrl_c():
    """A background job inherits the signal as ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_piped_progress_is_a_few_plain_lines(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PAUSE", 0)
    with progress.progress("Building") as update:
        for done in range(1001):
            update(done, 1000)
    assert capsys.readouterr() == ("", "".join(f"Building: {n:,} of 1,000\n" for n in range(100, 1001, 100)))


def test_a_terminal_gets_a_bar(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress("Building") as update:
        update(3, 8)
    assert "Building" in terminal.getvalue() and "3/8" in terminal.getvalue()


@pytest.mark.parametrize(
    ("change", "options", "keyword", "flag"),
    [
        (
            lambda data: data.assign(Sales=data.Sales * (data.index % 12 != 3)),
            {"model": "log"},
            "model='additive'",
            "--model additive",
        ),
        (lambda data: data[data.index % 4 != 2], {}, "gaps='zero'", "--gaps zero"),
    ],
    ids=["in a worker", "in the reader"],
)
def test_errors_of_two_jobs_keep_their_spelling_and_choices(run, change, options, keyword, flag):
    change(panel("North", "South")).to_csv("two.csv", index=False)
    with pytest.raises(sheetgen.SheetgenError, match=keyword) as caught:
        sheetgen.build_many("two.csv", "out", by="Store", jobs=2, **options)
    error = caught.value
    assert keyword in [f"{error.option}={choice!r}" for choice in error.choices]
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert flag in run("build", "two.csv", "--by", "Store", "--jobs", "2", *flags).stderr
