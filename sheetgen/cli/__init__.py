"""The command line: parses arguments, calls the API, prints.

Commands import the API inside their bodies, so that help loads no numeric library.
"""

from importlib import import_module

import click

from sheetgen.errors import ProofError, SheetgenError
from sheetgen.version import __version__

COMMANDS = ("build", "inspect", "templates", "verify", "explain", "simulate", "assign", "grade")


class _Commands(click.Group):
    """Each command is `command` in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"sheetgen.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except SheetgenError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(1 if isinstance(error, ProofError) else 2)


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="sheetgen")
def main() -> None:
    """Turn a time series into an Excel workbook of live, verified formulas."""
