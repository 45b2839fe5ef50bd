"""The flags for the method's and the reader's options, made from their declarations in core/.

It gives a decorator for each group of flags in help. A flag that is not given reaches the command as None,
which leaves the choice to the template or the reader.
"""

from collections.abc import Callable, Mapping
from typing import Any

import click

from sheetgen.cli.help import Grouped, Word
from sheetgen.cli.options import PATH, F
from sheetgen.core.declaration import Declaration, Form, Takes
from sheetgen.core.options import METHOD_OPTIONS
from sheetgen.core.reading_options import READING_OPTIONS
from sheetgen.core.remedies import flag

#: Help and the page list options as they are declared, except that each key here is followed by its kin.
#: A new option needs no entry.
_LISTED_AFTER = {
    "order": ("alpha", "beta", "gamma", "trend", "indices", "trend_on"),
    "holidays": ("events", "trading_days", "windows", "weights"),
    "keep_partial": ("dayfirst", "monthfirst", "decimal", "encoding"),
}


def flags_for(group: str, options: Mapping[str, Declaration]) -> Callable[[F], F]:
    """One decorator that gives a command these options, under the heading `group`."""

    def decorate(command: F) -> F:
        # Click lists the option that was added last first.
        for name in reversed(_in_help_order(options)):
            command = _flag(name, options[name], group)(command)
        return command

    return decorate


def _in_help_order(options: Mapping[str, Declaration]) -> list[str]:
    moved = {name for kin in _LISTED_AFTER.values() for name in kin}
    ordered = []
    for name in options:
        if name not in moved:
            ordered += [name, *_LISTED_AFTER.get(name, ())]
    return ordered


def _flag(name: str, option: Declaration, group: str) -> Callable[[F], F]:
    takes = option.takes
    spelled = flag(name)
    if takes.form is Form.ON_OR_OFF:
        spelled += f"/{flag(name, False)}"
    return click.option(
        spelled, cls=Grouped, group=group, help=option.help, metavar=takes.metavar, **_parsing(takes)
    )


def _parsing(takes: Takes) -> dict[str, Any]:
    """The settings with which click reads a value of this form."""
    match takes.form:
        case Form.TEXT:
            return {}
        case Form.REPEATED:
            return {"multiple": True, "callback": lambda _context, _option, given: given or None}
        case Form.WORD:
            return {"type": Word(takes.choices)}
        case Form.INTEGER:
            return {"type": int}
        case Form.NUMBER:
            return {"type": float}
        case Form.PERCENT:
            return {"type": _percent}
        case Form.FILE:
            return {"type": PATH}
        case Form.FLAG | Form.ON_OR_OFF:
            return {"is_flag": True, "default": None}


def _percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a percentage, such as 95.") from None


method_options = flags_for("Method", METHOD_OPTIONS)
reading_options = flags_for(
    "Reading", {name: one for name, one in READING_OPTIONS.items() if not one.makes_many}
)
batch_options = flags_for(
    "Many series", {name: one for name, one in READING_OPTIONS.items() if one.makes_many}
)
