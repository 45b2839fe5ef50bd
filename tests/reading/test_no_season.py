"""Period 1 means no season, whatever the data's labels say."""

import io

import pytest

import sheetgen

VALUES = [100.0 + at * 3 + at % 5 for at in range(24)]
LABELS = {
    "months": ("Month", [f"{2020 + (at + 2) // 12}-{(at + 2) % 12 + 1:02}" for at in range(24)]),
    "weeks": ("Week", [f"2020-W{at + 5:02}" for at in range(24)]),
    "hours": ("Time", [f"2020-03-04 {at:02}:00" for at in range(24)]),
    "quarters": ("Quarter", [f"Q{(at + 2) % 4 + 1}" for at in range(24)]),
    "weekdays": ("Day", [["Wed", "Thu", "Fri", "Mon", "Tue"][at % 5] for at in range(24)]),
    "seasons": ("Term", [["Summer", "Fall", "Winter", "Spring"][at % 4] for at in range(24)]),
    "counted": ("Month", [str(at + 3) for at in range(24)]),
}


def text(kind):
    heading, labels = LABELS[kind]
    return io.StringIO("\n".join([f"{heading},Sales", *map("{},{}".format, labels, VALUES)]))


@pytest.mark.parametrize("kind", LABELS)
def test_labelled_data_and_a_series(kind):
    seasonal = sheetgen.read(text(kind))
    for series in (sheetgen.read(text(kind), period=1), sheetgen.read(seasonal, period=1)):
        assert (series.period, series.first_season, series.start) == (1, 1, seasonal.start)
        assert series.values.tolist() == VALUES
        assert not [note for note in series.notes if "season" in note.lower()]
        assert sheetgen.decompose(series).forecast["forecast"].to_numpy()[0] == pytest.approx(174.4, abs=0.5)


@pytest.mark.parametrize("kind", ["months", "quarters"])
def test_a_workbook(kind, tmp_path):
    series = sheetgen.read(text(kind), period=1)
    sheetgen.build(series, tmp_path / "book.xlsx", verify=False)
    again = sheetgen.read(tmp_path / "book.xlsx", period=1)
    assert (again.period, again.start, again.values.tolist()) == (1, series.start, VALUES)


def test_numbered_days_with_a_start(read_text):
    series = read_text(
        ["Day,Sales", *map("{},{}".format, range(1, 25), VALUES)], start="2024-03-04", period=1
    )
    assert (series.frequency, series.period) == ("daily", 1)
