"""Subclasses of click's command, option and choice, for better help and usage errors.

They give help in groups with examples, the nearest word for a misspelled choice, and advice on two slips that
click would pass over or only name.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import click

from sheetgen.core.errors import suggestion

#: The flags that help lists under "Running".
_RUNNING = {"--no-verify", "--force", "--jobs", "--timeout", "--json", "--help"}
#: The flags that name one column, and that people repeat in the hope of getting several.
_COLUMNS = ("--date", "--value")
_HEADINGS = ("Options", "Method", "Reading", "Many series", "Running")


class Word(click.Choice[str]):
    """A choice in any letter case, where a misspelling gets the nearest right word."""

    def __init__(self, choices: Iterable[str]) -> None:
        super().__init__(choices, case_sensitive=False)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if value.lower() not in self.choices:
            self.fail(f"it cannot be {value!r}. {suggestion(value, self.choices)}", param, ctx)
        return super().convert(value, param, ctx)


class Grouped(click.Option):
    """An option that help lists under a heading of its own."""

    def __init__(self, *arguments: Any, group: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.group = group


class Command(click.Command):
    """A command whose help has its options in groups, and ends with examples."""

    def __init__(self, *arguments: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if ctx.resilient_parsing:
            # The shell is asking for completions of a line that is not finished.
            return super().parse_args(ctx, args)
        _refuse_repeated_columns(ctx, args)
        # Where the output is named with -o, extra arguments are let through to get better advice.
        ctx.allow_extra_args = any("-o" in parameter.opts for parameter in self.params)
        extra = super().parse_args(ctx, args)
        if extra:
            noun = "argument" if len(extra) == 1 else "arguments"
            advice = "Name the output with -o, and put a name with spaces in quotes."
            ctx.fail(f"Got unexpected extra {noun} ({' '.join(extra)}). {advice}")
        return extra

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = defaultdict(list)
        for option in self.get_params(ctx):
            record = option.get_help_record(ctx)
            if record and isinstance(option, click.Option):
                groups[_heading(option)].append(record)
        for heading in _HEADINGS:
            if heading in groups:
                with formatter.section(heading):
                    formatter.write_dl(groups[heading], col_max=26)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.examples)


def _refuse_repeated_columns(ctx: click.Context, args: list[str]) -> None:
    """Left to click, the last of `--value A --value B` would win without a word."""
    flags = [word.partition("=")[0] for word in args]
    for flag in _COLUMNS:
        if flags.count(flag) > 1:
            ctx.fail(f"{flag} takes one column. Give it once; --each-column reads all columns of values.")


def _heading(option: click.Option) -> str:
    if isinstance(option, Grouped):
        return option.group
    return "Running" if _RUNNING.intersection(option.opts) else "Options"


def write_examples(formatter: click.HelpFormatter, examples: Sequence[str]) -> None:
    with formatter.section("Examples"):
        # Not wrapped, so that they can be copied.
        formatter.write("".join(f"  sheetgen {example}\n" for example in examples))
