"""The flags that several commands share and that say how to run, such as --json and --template.

The flags for the method and the reader are made in declared_options.py.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

#: Click is not to check a path, because the API does that and has the better messages.
PATH = click.Path(readable=False, allow_dash=True)


def _complete_template(ctx: click.Context, param: click.Parameter, typed: str) -> list[Any]:
    """The built-in templates that start with what was typed, or else the shell's own files."""
    from click.shell_completion import CompletionItem

    from sheetgen.workbook.template_file import built_in_names

    built_in = [name for name in built_in_names() if name.startswith(typed)]
    return built_in or [CompletionItem(typed, type="file")]


template_option = click.option(
    "--template",
    default="standard",
    metavar="NAME|FILE",
    shell_complete=_complete_template,
    help="The layout; `sheetgen templates` lists them. Default: standard.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
verify_option = click.option("--no-verify", is_flag=True, help="Skip recalculating what is written.")
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to use. Default: up to one for each core.",
)
