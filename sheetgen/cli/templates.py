"""sheetgen templates: list the templates, or print one to copy."""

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
    from sheetgen.core.block_names import TEST
    from sheetgen.pipeline.vocabulary import vocabulary

    # In the order of the steps, so that the classical method comes first.
    for name, block in sorted(vocabulary().items(), key=lambda item: item[0].startswith(TEST)):
        echo(
            f"{name:<28} {block.domain:<12} {block.meaning if name == block.name else 'A group of columns.'}"
        )
