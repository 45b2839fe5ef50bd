"""sheetgen build for many series."""

from typing import Any

from sheetgen.cli.output import by_sentence, echo, print_json, print_notes, proved
from sheetgen.cli.progress import progress

#: Lines of notes on single series that are printed, and as many of warnings.
_MOST_LINES = 10


def build_batch(data: str, output: str, as_json: bool, **options: Any) -> None:
    from sheetgen.batch.many import build_many
    from sheetgen.core.safe_names import one_line

    try:
        with progress("Building") as update:
            result = build_many(data, output, progress=update, **options)
    except KeyboardInterrupt:
        echo("Interrupted. Every file written is whole; run the same command to finish.", err=True)
        raise
    summary = result.to_dict()
    own = [
        f"{one_line(one['name'])}: {note}"
        for one in summary["series"]
        for note in one["notes"] or ()
        if note not in result.notes
    ]
    print_notes([*result.notes, *_bounded(own, "notes are on the About sheets")])
    warned = [one for one in summary["series"] if one["warnings"]]
    warnings = ((one_line(one["name"]), warning["message"]) for one in warned for warning in one["warnings"])
    for line in _bounded(by_sentence(warnings), "warnings are in the series' own sheets"):
        echo(f"Warning: {line}", err=True)
    for name, reason in result.failed.items():
        echo(f"Failed: {one_line(name)}: {reason}", err=True)
    count, built = len(summary["series"]), len(summary["series"]) - len(result.failed)
    if as_json:
        print_json(summary)
    elif not built:
        echo(f"None of the {count:,} series could be built.")
    else:
        unfit = (
            f" Not fit to use as they stand: {len(warned):,} of the forecasts; see above." if warned else ""
        )
        echo(f"Wrote {built:,} of {count:,} series, see {result.path}{proved(result.checked)}{unfit}")
    if not result.ok:
        raise SystemExit(1)


def _bounded(lines: list[str], rest: str) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"{len(lines) - _MOST_LINES + 1:,} more {rest}."]
