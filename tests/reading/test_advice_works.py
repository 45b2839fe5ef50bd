"""Whatever an error or a note advises either reads the file or leads to another question."""

from datetime import date, timedelta
from pathlib import Path

import pytest

import sheetgen
from sheetgen import SheetgenError
from sheetgen.core.remedies import remedies_of
from sheetgen.reading import read_many

CASES = Path(__file__).parents[1] / "data" / "reading"
#: Options that suit few of the files, and so draw more kinds of error.
OPENINGS = [
    {},
    {"start": "2021-03-01"},
    {"frequency": "quarterly"},
    {"value": "nothing"},
    {"aggregate": "sum", "frequency": "weekly"},
]
#: A long list of choices is of one kind, so its ends stand for it.
MOST_CHOICES = 4
DEEPEST = 3


def ways_on(error):
    """The options that each remedy and each choice would set."""
    choices = error.choices if len(error.choices) <= MOST_CHOICES else (error.choices[0], error.choices[-1])
    return [*(remedy.sets for remedy in error.remedies), *({error.option: choice} for choice in choices)]


def with_advice(options, sets):
    """As a user would: a new order of dates replaces the old, and --where is added to."""
    changed = {**options, **sets}
    for option, opposite in (
        ("dayfirst", "monthfirst"),
        ("monthfirst", "dayfirst"),
        ("each_column", "value"),
    ):
        if sets.get(option):
            changed.pop(opposite, None)
    return {option: value for option, value in changed.items() if value is not None}


def outcome(path, options):
    """The error, or else the notes."""
    try:
        if options.get("by") or options.get("each_column"):
            read_many(path, **options)
            return ()
        return sheetgen.read(path, **options).notes
    except SheetgenError as error:
        return error


def circles(path, options, asked=()):
    """Each chain of advice from these options that comes back to a question which it has met."""
    found = outcome(path, options)
    if not isinstance(found, SheetgenError):
        for note in found:
            for remedy in remedies_of(note):
                after = outcome(path, with_advice(options, remedy.sets))
                if not isinstance(after, SheetgenError) and note in after:
                    yield options, note
    elif str(found) in asked:
        yield options, str(found)
    elif len(asked) < DEEPEST:
        for sets in ways_on(found):
            yield from circles(path, with_advice(options, sets), (*asked, str(found)))


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir()))
def test_advice_never_comes_round(name):
    assert [circle for options in OPENINGS for circle in circles(CASES / name, options)] == []


def test_a_circle_would_be_found(monkeypatch):
    def ask_for_ever(path, **options):
        raise SheetgenError("Which?", option="value", choices=["Sales"])

    monkeypatch.setattr(sheetgen, "read", ask_for_ever)
    assert list(circles("any.csv", {})) == [({"value": "Sales"}, "Which?")]


def test_monthfirst_settles_the_events_of_a_command(run, tmp_path):
    days = [date(2024, 4, 1) + timedelta(at) for at in range(56)]
    rows = [f"{day},{100 + 9 * day.weekday() + day.day % 5}" for day in days]
    (tmp_path / "days.csv").write_text("\n".join(["Date,Sales", *rows]))
    command = ["build", "days.csv", "--template", "analyst", "--events", CASES / "events-month-first.csv"]
    assert "--monthfirst" in run(*command).stderr
    assert run(*command, "--monthfirst", "-o", "out.xlsx").exit_code == 0
    assert date(2024, 5, 4) in [event.first for event in sheetgen.read(tmp_path / "out.xlsx")._events]


@pytest.mark.parametrize(("template", "choices"), [("compare", ()), ("analyst", (0,))])
def test_no_holdout_is_offered_only_where_it_is_taken(template, choices):
    with pytest.raises(SheetgenError) as caught:
        sheetgen.decompose([5, 7, 6, 9, 6, 8, 7, 10, 7, 9], period=4, template=template, holdout=8)
    assert (caught.value.option, caught.value.choices) == ("holdout", choices)


def test_the_note_on_fiscal_years_gives_each_start_once(read_text):
    months = ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"]
    for first in range(12):
        rows = [f"{2019 + at // 12},{months[at % 12]},{100 + at}" for at in range(first, 36)]
        series = read_text(["Year,Month,Sales", *rows])
        [note] = [note for note in series.notes if "New Year" in note]
        starts = [remedy.sets["start"] for remedy in remedies_of(note)]
        assert note.count("--start") == len({*starts} - {f"{series.start:%Y-%m}"})


def test_monthfirst_settles_the_events_of_a_series_that_is_read_already():
    series = sheetgen.read([100 + 9 * (at % 7) + at % 5 for at in range(56)], start="2024-04-01", period=7)
    events = CASES / "events-month-first.csv"
    month_first = sheetgen.decompose(series, template="analyst", events=events, monthfirst=True)
    in_full = [("2023-05-06", "Open day"), ("2024-05-04", "Open day"), ("2024-12-07", "Open day")]
    assert month_first.to_dict() == sheetgen.decompose(series, template="analyst", events=in_full).to_dict()


@pytest.mark.parametrize("start", [None, "2024-01-01"])
def test_days_within_numbered_seasons_never_ask_for_a_start(read_text, start):
    rows = [f"{at // 5 + 1},{at % 5 + 1},{100 + 3 * at}" for at in range(15)]
    series = read_text(["Season,Day,Demand", *rows], start=start, period=5)
    assert series.values.tolist() == [100 + 3 * at for at in range(15)]
