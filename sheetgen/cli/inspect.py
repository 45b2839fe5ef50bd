"""sheetgen inspect: say how a file is read.

It takes a file and the reading options, and prints the series that the reader makes of it, so that a user can
hold that against the file before building.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from sheetgen.cli.declared_options import batch_options, reading_options
from sheetgen.cli.help import Command
from sheetgen.cli.output import by_sentence, echo, print_json, print_notes
from sheetgen.core.errors import SheetgenError
from sheetgen.core.text import display_name

if TYPE_CHECKING:
    from sheetgen.core.series import Series
    from sheetgen.reading import Batch

#: The keys of the JSON, in order.
_KEYS = ("n", "period", "first_season", "start", "values", "frequency", "name", "notes")
#: A preview shows this many values at each end.
_SHOWN = 4


@click.command(
    "inspect",
    cls=Command,
    examples=[
        "inspect sales.csv",
        "inspect invoices.csv --value Total --aggregate sum --frequency monthly",
        "inspect panel.csv --where Store=North --since 2021",
    ],
)
@click.argument("data")
@reading_options
@batch_options
@click.option(
    "--json", "as_json", is_flag=True, help="Print the reading, with every value, as one JSON object."
)
def command(
    data: str, by: tuple[str, ...] | None, each_column: bool | None, as_json: bool, **options: Any
) -> None:
    """Say how DATA is read. Writes nothing.

    DATA is a CSV, text, Excel or OpenDocument file, or - for standard input.
    """
    from sheetgen.reading import describe, read, read_many

    if by is not None or each_column:
        if not _report_batch(read_many(data, by=by, each_column=bool(each_column), **options), as_json):
            raise SystemExit(1)
        return
    series = read(data, **options)
    if as_json:
        print_json(_facts(series))
    else:
        echo(f"{describe(series)}\n{_preview(series)}")
    print_notes(series.notes)


def _report_batch(batch: "Batch", as_json: bool) -> bool:
    """Print each series or its fault, and return whether all were read."""
    from sheetgen.reading import describe

    results = []
    notes = []
    ok = True
    for name, series in batch:
        if isinstance(series, SheetgenError):
            ok = False
            echo(f"Error: {display_name(name)}: {series}", err=True)
            results.append({"group": name, **dict.fromkeys(_KEYS), "error": str(series)})
            continue
        if as_json:
            results.append({"group": name, **_facts(series), "error": None})
        else:
            echo(f"{display_name(name)}: {describe(replace(series, source=''))}")
        notes += [(display_name(name), note) for note in series.notes]
    print_notes(by_sentence(notes, len(batch)))
    if as_json:
        print_json({"series": results})
    return ok


def _facts(series: "Series") -> dict[str, object]:
    values = [None if math.isnan(value) else value for value in series.values.tolist()]
    start = series.start.date().isoformat() if series.start else None
    facts = {"n": len(series), "start": start, "values": values}
    return {key: facts[key] if key in facts else getattr(series, key) for key in _KEYS}


def _preview(series: "Series") -> str:
    """The first and last values, to hold against the file."""
    from sheetgen.core.series import period_label

    count = len(series)
    rows = range(count) if count <= 2 * _SHOWN + 1 else [*range(_SHOWN), *range(count - _SHOWN, count)]
    labels = [period_label(series, row) for row in rows]
    figures = ["gap" if math.isnan(value) else f"{value:.12g}" for value in series.values[rows]]
    label_width = max(map(len, labels))
    figure_width = max(map(len, figures))
    lines = [
        f"  {label:<{label_width}}  {figure:>{figure_width}}"
        for label, figure in zip(labels, figures, strict=True)
    ]
    if len(rows) < count:
        lines.insert(_SHOWN, "  ...")
    return "\n".join(lines)
