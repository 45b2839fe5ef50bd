"""The command `sheetgen templates`, which helps someone to write a template of their own.

It lists the built-in templates, prints or saves one to copy, or lists the names that a template can use.
"""

from pathlib import Path

import click

from sheetgen.cli.help import Command
from sheetgen.cli.options import PATH
from sheetgen.cli.output import echo
from sheetgen.core.errors import SheetgenError


@click.command("templates", cls=Command, examples=["templates", "templates bowerman -o mine.toml"])
@click.argument("name", required=False)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write the template to a file.")
@click.option("--force", is_flag=True, help="Let -o replace a file.")
@click.option("--columns", is_flag=True, help="List the names that a template can use.")
def command(name: str | None, output: str | None, force: bool, columns: bool) -> None:
    """List the templates, or print the one called NAME to copy and edit."""
    from sheetgen.workbook import template_file

    if output is not None:
        if columns or not name:
            raise SheetgenError("-o saves one template, as in: sheetgen templates bowerman -o mine.toml")
        from sheetgen.pipeline.output import write_plain

        write_plain(Path(output), template_file.built_in_text(name).encode(), force)
        echo(f"Wrote {output}. Edit it, and give it to build as --template.")
    elif columns:
        _list_columns()
    elif name:
        # As bytes, because TOML is UTF-8 whatever the console's encoding.
        click.echo(template_file.built_in_text(name).encode(), nl=False)
    else:
        for known in template_file.built_in_names():
            echo(f"{known:<16} {template_file.load(known).description}")


def _list_columns() -> None:
    from sheetgen.core.block_names import parse_name
    from sheetgen.pipeline.vocabulary import vocabulary

    # The back-test's names go last. The others keep the order of the steps, with the classical method first.
    for term in sorted(vocabulary().values(), key=lambda term: parse_name(term.name).in_backtest):
        echo(f"{term.name:<28} {term.domain:<12} {term.meaning}")
