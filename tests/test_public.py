"""What is promised for every later release. Add to public.txt; never change or remove a line."""

import dataclasses
import inspect
import json
from pathlib import Path

import click

import sheetgen
from sheetgen.cli import COMMANDS, main
from sheetgen.core.keywords import Keywords
from tests.batch.panels import store
from tests.harness import series


def signature(function):
    found = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in found.parameters.values()]
    return found.replace(parameters=bare, return_annotation=found.empty)


def python_lines():
    for name in sorted(sheetgen.__all__):
        thing = getattr(sheetgen, name)
        if inspect.isfunction(thing):
            yield f"{name}{signature(thing)}"
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            members = {*dir(thing), *getattr(thing, "__annotations__", ())}
            members |= (
                {field.name for field in dataclasses.fields(thing)}
                if dataclasses.is_dataclass(thing)
                else set()
            )
            yield from (f"{name}.{member}" for member in sorted(members) if not member.startswith("_"))
        else:
            yield name
    yield from (f"keyword {name}" for name in Keywords.__annotations__)


def command_lines():
    for name in COMMANDS:
        for parameter in main.get_command(click.Context(main), name).params:
            words = parameter.opts + parameter.secondary_opts
            choices = "|".join(getattr(parameter.type, "choices", ()))
            yield f"sheetgen {name} {' '.join(words)} {choices}".strip()


def test_names_signatures_and_flags_are_the_promised_ones():
    promised = (Path(__file__).parent / "public.txt").read_text(encoding="utf-8").splitlines()
    assert [*python_lines(), *command_lines()] == promised


def test_results_have_the_promised_attributes(tmp_path):
    def own(result):
        return {name for name in vars(result) if not name.startswith("_")}

    assert own(sheetgen.decompose(series())) == {"n", "period", "model", "notes", "path", "checked"}
    many = sheetgen.build_many(store("North"), tmp_path / "out", by="Store")
    assert own(many) == {"ok", "failed", "notes", "path", "checked"}
    sheetgen.assign(output=tmp_path / "hw", count=1)
    marks = sheetgen.grade(tmp_path / "hw", tmp_path / "hw" / "students", tmp_path / "marks")
    assert own(marks) == {"ok", "summary", "path"}


def test_json_has_the_promised_keys(run):
    def keys(*arguments):
        return " ".join(json.loads(run(*arguments, "--json").stdout))

    built = "n period model indices forecast lower upper accuracy backtest notes path checked"
    assert keys("simulate", "-o", "sim.csv") == built
    assert keys("build", "sim.csv") == built
    assert keys("inspect", "sim.csv") == "n period first_season start values frequency name notes"
    assert keys("verify", "sim.xlsx") == "ok checked engine findings notes"
    assert keys("explain", "sim.xlsx", "Workings!F9") == (
        "sheet cell name heading meaning formula with_names with_numbers value precedents notes"
    )
    assert keys("build", "sim.csv", "--each-column") == "ok path checked notes series"
