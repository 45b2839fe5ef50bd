"""sheetgen templates: list the templates, or print one to copy."""

import click

from sheetgen.cli.help import Command


@click.command("templates", cls=Command, examples=["templates", "templates bowerman > mine.toml"])
@click.argument("name", required=False)
@click.option("--columns", is_flag=True, help="List the names that a template can use.")
def command(name: str | None, columns: bool) -> None:
    """List the templates, or print the one called NAME to copy and edit."""
    from sheetgen.workbook import template_file

    if columns:
        _list_columns()
    elif name:
        # As bytes, because TOML is UTF-8 whatever the console's encoding.
        click.echo(template_file.built_in_text(name).encode(), nl=False)
    else:
        for known in template_file.built_in_names():
            click.echo(f"{known:<16} {template_file.load(known).description}")


def _list_columns() -> None:
    from sheetgen.core.spec import TEST
    from sheetgen.pipeline.vocabulary import vocabulary

    # In the order of the steps, so that the classical method comes first.
    for name, block in sorted(vocabulary().items(), key=lambda item: item[0].startswith(TEST)):
        click.echo(
            f"{name:<28} {block.domain:<12} {block.meaning if name == block.name else 'A group of columns.'}"
        )
