import os
import re
import shlex
import subprocess
import sys

import click
import pytest

import sheetgen
from sheetgen.cli import COMMANDS, main


def test_help_groups_the_commands_and_options(run):
    assert all(word in run("--help").stdout for word in ("Audit:", "Classroom:", "Examples:", *COMMANDS))
    assert all(word in run("build", "-h").stdout for word in ("Method:", "Reading:", "Running:", "Examples:"))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help_parse(name):
    command = main.get_command(click.Context(main), name)
    assert command.examples
    for example in command.examples:
        first, *arguments = shlex.split(example.partition(" > ")[0])
        assert command.make_context(first, arguments).info_name == name


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [
        (["biuld"], "build"),
        (["build", "--horizn", "3"], "--horizon"),
        (["templates", "mcombs"], "mccombs"),
        (["verify", "x.xlsx", "--engine", "libreofice"], "libreoffice"),
        (["build", "--example", "gap", "--frequency", "montly"], "monthly"),
    ],
)
def test_a_misspelled_name_gets_a_suggestion(run, arguments, meant):
    done = run(*arguments)
    assert done.exit_code == 2
    assert re.search(f"(Did you mean|Possible options).*{meant}", done.stderr)


def test_version(run):
    assert sheetgen.__version__ in run("--version").stdout


def test_the_shell_completes_template_names(run):
    env = {
        "_SHEETGEN_COMPLETE": "bash_complete",
        "COMP_WORDS": "sheetgen build --template ma",
        "COMP_CWORD": "3",
    }
    assert run(env=env, prog_name="sheetgen").stdout.split() == ["plain,macquarie"]


def test_a_narrow_console_encoding_is_no_reason_to_fail(tmp_path):
    (tmp_path / "売上.csv").write_text("売上\n" + "\n".join(map(str, [3, 5, 4, 8] * 3)), encoding="utf-8")
    for arguments in (
        ["build", "売上.csv", "--period", "4"],
        ["explain", "売上.xlsx", "Workings!F9"],
        ["templates", "--columns"],
    ):
        env = os.environ | {"PYTHONIOENCODING": "cp437"}
        done = subprocess.run(
            [sys.executable, "-m", "sheetgen", *arguments], cwd=tmp_path, env=env, capture_output=True
        )
        assert (done.returncode, b"\x1b" in done.stdout + done.stderr) == (0, False), done.stderr


def test_extra_arguments_get_advice_only_where_there_is_an_output(run):
    advice = "Name the output with -o"
    assert f"extra arguments (my sales.xlsx). {advice}" in run("build", "a.csv", "my", "sales.xlsx").stderr
    refused = run("verify", "a.xlsx", "b.xlsx")
    assert (
        refused.exit_code == 2
        and "extra argument (b.xlsx)" in refused.stderr
        and advice not in refused.stderr
    )
