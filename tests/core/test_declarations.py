"""An option is declared once. Its typed keyword must match, and its flag and check must follow."""

import inspect
from dataclasses import dataclass
from typing import Literal, get_args, get_origin, get_type_hints

import click
import pytest
from click.testing import CliRunner

import sheetgen
from sheetgen.cli.build import command as build
from sheetgen.cli.declared_options import flags_for
from sheetgen.cli.help import Command
from sheetgen.core.declaration import ON_OR_OFF, Form, whole_numbers, words
from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.keywords import MethodKeywords, ReadingKeywords
from sheetgen.core.options import METHOD_OPTIONS, MethodOption, Options
from sheetgen.core.reading_options import READING_OPTIONS
from sheetgen.pipeline.vocabulary import vocabulary

OF_ONE_SERIES = {name: option for name, option in READING_OPTIONS.items() if not option.makes_many}
TYPES = {Form.INTEGER: int, Form.NUMBER: float, Form.PERCENT: float, Form.FLAG: bool, Form.ON_OR_OFF: bool}
each_group = pytest.mark.parametrize(
    ("declared", "keywords"), [(METHOD_OPTIONS, MethodKeywords), (OF_ONE_SERIES, ReadingKeywords)]
)


@each_group
def test_the_typed_keywords_are_the_declared_options(declared, keywords):
    negatives = {f"no_{name}" for name, option in declared.items() if option.takes.form is Form.ON_OR_OFF}
    assert set(keywords.__annotations__) == {*declared, *negatives}


@each_group
def test_each_keyword_has_the_type_that_its_option_takes(declared, keywords):
    hints = get_type_hints(keywords)
    for name, option in declared.items():
        *kinds, last = get_args(hints[name])
        assert last is type(None), name
        if option.takes.form is Form.WORD:
            assert [(get_origin(kind), get_args(kind)) for kind in kinds] == [(Literal, option.takes.choices)]
        elif option.takes.form in TYPES:
            assert kinds == [TYPES[option.takes.form]], name


def test_read_spells_out_the_same_keywords():
    parameters = inspect.signature(sheetgen.read).parameters.values()
    spelled = {one.name: one.annotation for one in parameters if one.kind is one.KEYWORD_ONLY}
    assert spelled == get_type_hints(ReadingKeywords)


def test_build_has_one_flag_for_each_option():
    grouped = [parameter.name for parameter in build.params if hasattr(parameter, "group")]
    assert sorted(grouped) == sorted([*METHOD_OPTIONS, *READING_OPTIONS])


def test_declarations_name_real_blocks_and_methods():
    assert {block for option in METHOD_OPTIONS.values() for block in option.acts_on} <= set(vocabulary())
    taken = {name for method in METHODS.values() for name in (*method.constants, *method.options)}
    limited = {name for name, option in METHOD_OPTIONS.items() if option.only_some_methods}
    assert limited == taken & set(METHOD_OPTIONS)


@dataclass(frozen=True)
class Later(Options):
    first_month: int = MethodOption.as_field(1, whole_numbers(1, 12), "Where the year starts.")
    shape: str | None = MethodOption.as_field(None, words(["line", "curve"]), "How a driver acts.")
    damping: bool = MethodOption.as_field(True, ON_OR_OFF, "Whether the trend fades.")


def test_a_new_declaration_gives_a_default_a_check_a_flag_and_help():
    declared = MethodOption.of_fields(Later)
    assert Later().first_month == 1
    with pytest.raises(sheetgen.SheetgenError, match="from 1 to 12"):
        declared["first_month"].takes.check("first_month", 13)

    @click.command(cls=Command, examples=[])
    @flags_for("Method", {name: declared[name] for name in ("first_month", "shape", "damping")})
    def command(**options):
        """Takes the new options."""

    parsed = command.make_context("later", ["--first-month", "4", "--no-damping"]).params
    assert parsed == {"first_month": 4, "shape": None, "damping": False}
    shown = " ".join(CliRunner().invoke(command, ["--help"]).stdout.split())
    assert "--first-month N Where the year starts. --shape [line|curve] How a driver acts." in shown
