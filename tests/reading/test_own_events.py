"""The Events sheet of a sheetgen workbook goes on into the next one."""

import io
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

import sheetgen
from sheetgen.core.series import Event
from sheetgen.reading.events import read_events

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")
VALUES = 100 + 10 * (np.arange(70) % 7) + np.random.default_rng(1).normal(0, 1, 70)
DAILY = {"start": "2024-01-01", "frequency": "daily"}
SALE = Event(date(2024, 2, 5), date(2024, 2, 7), "Sale")
FAIR = Event(date(2024, 3, 12), date(2024, 3, 12), "Fair", factor=1.5)


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """A workbook with SALE, after rows were typed so many under that, as (first, last, name, factor)."""
    folder = tmp_path_factory.mktemp("events")
    sheetgen.build(VALUES, folder / "built.xlsx", events=[SALE], holidays="US", verify=False, **DAILY)

    def edit(name, rows):
        book = openpyxl.load_workbook(folder / "built.xlsx", data_only=True)
        top = book["Events"][next(book.defined_names["sg_event_first"].destinations)[1]][0][0]
        for down, row in rows.items():
            for along, cell in enumerate(row):
                top.offset(down, along).value = cell
        book.save(folder / name)
        return folder / name

    return edit


@pytest.fixture(scope="module")
def plan(edited):
    return edited("plan.xlsx", {2: (datetime(2024, 3, 12), None, "Fair", 1.5)})


def noted(result, words):
    return sum(words in note for note in result.notes) == 1


def test_events_and_factors_are_built_again(plan, tmp_path):
    result = sheetgen.build(plan, tmp_path / "next.xlsx", since="2024-01-08", until="2024-03-10")
    assert read_events(tmp_path / "next.xlsx") == (SALE, FAIR)
    without = sheetgen.decompose(plan, since="2024-01-08", events=[SALE])
    assert result.forecast["forecast"].to_numpy()[:3] / without.forecast["forecast"].to_numpy()[
        :3
    ] == pytest.approx([1, 1.5, 1])
    assert noted(result, "events are kept: Sale and Fair") and not noted(result, "Never seen")
    assert noted(result, "holidays are kept: US")
    assert noted(without, "--events takes the place of the workbook's events")


def test_a_series_keeps_them(plan):
    series = sheetgen.read(sheetgen.read(plan), since="2024-02", period=1)
    assert series._events == (SALE, FAIR)
    assert not noted(sheetgen.decompose(series, holidays="US"), "--holidays")


def test_a_workbook_serves_as_a_list_for_other_data(plan):
    with_fair, without = (sheetgen.decompose(VALUES, events=one, **DAILY) for one in (plan, [SALE]))
    assert with_fair.forecast["forecast"].to_numpy()[1] / without.forecast["forecast"].to_numpy()[
        1
    ] == pytest.approx(1.5)


def test_a_factor_is_never_taken_for_an_amount(plan, tmp_path):
    result = sheetgen.build(plan, tmp_path / "next.xlsx", model="additive", verify=False)
    assert noted(result, "factors typed for Fair are left out")
    assert read_events(tmp_path / "next.xlsx") == (SALE, FAIR._replace(factor=None))
    amount = FAIR._replace(factor=None, amount=-20)
    sheetgen.build(VALUES, tmp_path / "sum.xlsx", model="additive", events=(amount,), verify=False, **DAILY)
    assert noted(sheetgen.decompose(tmp_path / "sum.xlsx"), "amounts typed for Fair are left out")
    kept, bare = (sheetgen.decompose(tmp_path / "sum.xlsx", model="additive", events=e) for e in (None, []))
    assert kept.forecast["forecast"].to_numpy()[1] - bare.forecast["forecast"].to_numpy()[1] == pytest.approx(
        -20
    )


def test_data_that_take_no_events_say_so(plan):
    undated = replace(sheetgen.read(plan), start=None)
    assert noted(sheetgen.decompose(undated), "holidays and events are left out")
    assert noted(sheetgen.decompose(plan, template="moving-averages"), "holidays and events are left out")


def test_holidays_go_on_from_workbook_to_workbook_until_turned_off(plan, tmp_path):
    kept = sheetgen.build(plan, tmp_path / "next.xlsx", verify=False)
    named, off = (sheetgen.decompose(plan, holidays=code) for code in ("US", "None"))
    assert kept.forecast.equals(named.forecast) and not kept.forecast.equals(off.forecast)
    assert sheetgen.read(tmp_path / "next.xlsx")._holidays == "US"
    sheetgen.build(plan, tmp_path / "off.xlsx", holidays="none", verify=False)
    assert sheetgen.read(tmp_path / "off.xlsx")._holidays is None
    assert sheetgen.decompose(VALUES, period=7, holidays="none", template="moving-averages").n == 70


def test_a_guessed_encoding_of_the_events_is_noted(tmp_path):
    (tmp_path / "e.csv").write_bytes("date,name\n2024-02-05,春节促销\n".encode("gbk"))
    assert noted(sheetgen.decompose(VALUES, events=tmp_path / "e.csv", **DAILY), "events file is not UTF-8")


def timed(start, step, keep=lambda moment: True):
    moments = (start + at * step for at in range(len(VALUES)))
    return io.StringIO("".join(f"{at},{x:.1f}\n" for at, x in zip(moments, VALUES, strict=True) if keep(at)))


@pytest.mark.parametrize(
    ("timing", "options", "advice"),
    [
        ((date(2024, 1, 1), timedelta(1), lambda day: day.weekday() < 6), {"period": 6}, "gaps='zero'"),
        ((datetime(2024, 1, 1), timedelta(minutes=15)), {"period": 4}, "frequency="),
        ((date(1880, 1, 1), timedelta(1)), {}, "Drop it"),
    ],
)
def test_data_with_dates_are_never_told_to_give_a_start(timing, options, advice):
    for asked, said in (
        ({"holidays": "US"}, advice),
        ({"events": [SALE]}, advice),
        ({"trading_days": True}, "Drop"),
    ):
        with pytest.raises(sheetgen.SheetgenError, match=said) as caught:
            sheetgen.decompose(timed(*timing), **options, **asked)
        assert "start" not in str(caught.value)


def test_trading_days_ask_for_a_start_only_where_it_helps():
    with pytest.raises(sheetgen.SheetgenError, match=r"Drop it\.$"):
        sheetgen.decompose(VALUES, period=7, trading_days=True)
    with pytest.raises(sheetgen.SheetgenError, match="give start="):
        sheetgen.decompose(VALUES, period=12, trading_days=True)
    assert sheetgen.decompose(VALUES, period=12, trading_days=True, start="2015-01").n == 70


def test_rows_as_people_type_them(edited):
    rows = {1: ("2024-04-01", None, None), 20: (45400, None, "a"), 21: (datetime(2024, 2, 6), None, "Sale")}
    assert [(str(one.first), one.name) for one in read_events(edited("typed.xlsx", rows))[1:]] == [
        ("2024-04-01", "(no name)"),
        ("2024-04-18", "a"),
        ("2024-02-06", "Sale"),
    ]


@pytest.mark.parametrize(
    ("row", "said"), [((None, None, "Fair"), "the date is missing"), ((45400, None, "a", 0), "above 0")]
)
def test_a_faulty_row_is_named(edited, row, said):
    with pytest.raises(sheetgen.SheetgenError, match=f"sheet 'Events', row 8, .*{said}"):
        sheetgen.read(edited("faulty.xlsx", {1: row}))
