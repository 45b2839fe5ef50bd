"""The stored folders, and today's results in the form in which a release's were recorded."""

import json
import re
from pathlib import Path

import pytest

from tests.audit import editing

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))


def recorded(path):
    return json.loads(path.read_text(encoding="utf-8"))


def near(values, tolerance=1e-9):
    return {
        key: pytest.approx(value, rel=tolerance) if isinstance(value, float) else value
        for key, value in values.items()
    }


def typed(content, cells):
    """With these values typed in, and no stored results, which the edit would leave stale."""
    for place, value in cells.items():
        content = editing.with_cell(content, *place.split("!"), value=value)
    return editing.with_parts(content, lambda name, xml: re.sub(r"</f><v>[^<]*</v>", "</f>", xml))


def found(report):
    return [[f"{one.sheet}!{one.cell}", one.kind, one.severity] for one in report.findings]


def data_of(series):
    return {
        "values": [None if value != value else value for value in series.values.tolist()],
        "frequency": series.frequency,
        "start": series.start and series.start.isoformat(),
    }


def figures_of(result):
    whole = result.to_dict()
    return {key: whole[key] for key in ("indices", "forecast", "lower", "upper", "accuracy", "backtest")}


def marks_of(gradebook):
    """Without the wording, which may change."""
    whole = gradebook.to_dict()
    return {
        "students": [{key: row[key] for key in row if key != "note"} for row in whole["students"]],
        "mistakes": [[mistake["step"], mistake["students"]] for mistake in whole["mistakes"]],
    }


def key_paths(value, above=""):
    """Every key at any depth, such as "accuracy.mape"."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, above)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield above + key
            yield from key_paths(item, f"{above}{key}.")
