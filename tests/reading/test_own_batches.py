"""A workbook of several series gives each one back, with what was typed for it."""

import io
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

import sheetgen
from sheetgen.core.series import Event
from sheetgen.reading import read_many
from sheetgen.reading.events import read_events

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")
NORTH = (100 + 10 * (np.arange(70) % 7) + np.random.default_rng(1).normal(0, 1, 70)).round(1)
SALE = Event(date(2024, 2, 5), date(2024, 2, 7), "Sale")
FAIR = Event(date(2024, 3, 12), date(2024, 3, 12), "Fair")
STORES = "Date,Store,Sales\n" + "".join(
    f"{np.datetime64('2024-01-01') + np.timedelta64(day, 'D')},{store},{value * size}\n"
    for store, size in (("North", 1), ("South/West", 2))
    for day, value in enumerate(NORTH)
)
SHEETS = ["North Data", "South_West Data"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("batch") / "built.xlsx"
    options = {"template": "analyst", "forecast": "linear", "events": [SALE], "holidays": "US"}
    sheetgen.build_many(io.StringIO(STORES), path, by="Store", verify=False, **options)
    return path


@pytest.fixture(scope="module")
def typed(built):
    """With an event, a mark and an adjustment for the second series."""
    book = openpyxl.load_workbook(built, data_only=True)
    entries = {"event_first": (1, datetime(2024, 3, 12)), "event_name": (1, "Fair")}
    for block, (down, content) in (entries | {"exclude": (9, "x"), "judged": (71, 50)}).items():
        sheet, cells = next(book.defined_names[f"sg_s2.{block}"].destinations)
        book[sheet][cells][down][0].value = content
    book.save(path := built.with_name("typed.xlsx"))
    return path


def test_only_the_data_sheets_are_offered(built):
    with pytest.raises(sheetgen.SheetgenError, match=r"has 2 series.*by='Sheet'") as caught:
        sheetgen.read(built)
    assert (caught.value.option, list(caught.value.choices)) == ("sheet", SHEETS)


@pytest.mark.parametrize("choice", [{"sheet": SHEETS[1]}, {"value": "Sales, South/West"}])
def test_the_chosen_series_keeps_what_was_typed(typed, choice):
    series = sheetgen.read(typed, **choice)
    assert series.values.tolist() == (2 * NORTH).tolist()
    assert (series._events, series._holidays) == ((SALE, FAIR), "US")
    assert series._typed == {"exclude": {9: "x"}, "judged": {71: 50}}


def test_all_are_built_again_under_their_names(typed, tmp_path):
    again = tmp_path / "again.xlsx"
    sheetgen.build_many(typed, again, by="Sheet", template="analyst", forecast="linear", verify=False)
    north, south = (each := dict(read_many(again, by="sheet"))).values()
    assert list(each) == ["North", "South/West"]
    assert sheetgen.read(again, sheet=SHEETS[0]).name == "Sales, North"
    assert (north._events, south._events) == ((SALE,), (SALE, FAIR))
    assert south._typed["judged"][71] == 50 and not any(north._typed.get("judged", {}).values())


def test_a_plain_reading_says_what_it_leaves(typed):
    assert any("without its events" in note for note in sheetgen.read(typed, sheet=SHEETS[1], value=2).notes)


def test_it_serves_as_a_list_of_events_if_the_series_agree(built, typed):
    assert read_events(built) == (SALE,)
    with pytest.raises(sheetgen.SheetgenError, match="different events"):
        read_events(typed)
