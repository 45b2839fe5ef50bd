"""Help in groups with examples, and suggestions for misspelled choices."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import click

from sheetgen.core.errors import suggestion

_RUNNING = {"--no-verify", "--force", "--jobs", "--timeout", "--json", "--help"}
_COLUMNS = ("--date", "--value")
_ORDER = ("Options", "Method", "Reading", "Many series", "Running")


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
    def __init__(self, *arguments: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = [word.partition("=")[0] for word in args]
        for flag in _COLUMNS:
            # Left to click, the last would win without a word.
            if flags.count(flag) > 1 and not ctx.resilient_parsing:
                ctx.fail(f"{flag} takes one column. Give it once; --each-column reads all columns of values.")
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            if "extra argument" in error.message and any("-o" in one.opts for one in self.params):
                ctx.fail(f"{error.message}. Name the output with -o, and put a name with spaces in quotes.")
            raise

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = defaultdict(list)
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                groups[_heading(option)].append(record)
        for heading in filter(groups.__contains__, _ORDER):
            with formatter.section(heading):
                formatter.write_dl(groups[heading], col_max=26)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.examples)


def _heading(option: click.Option) -> str:
    if isinstance(option, Grouped):
        return option.group
    return "Running" if _RUNNING.intersection(option.opts) else "Options"


def write_examples(formatter: click.HelpFormatter, examples: Sequence[str]) -> None:
    with formatter.section("Examples"):
        # Not wrapped, so that they can be copied.
        formatter.write("".join(f"  sheetgen {example}\n" for example in examples))
