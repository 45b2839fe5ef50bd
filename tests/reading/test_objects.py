import io
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sheetgen import SheetgenError, read
from sheetgen.core.choices import EXAMPLES
from sheetgen.reading import describe, example, read_many

VALUES = [100 + (at * 37) % 41 + at / 3 for at in range(24)]
MONTHS = pd.date_range("2019-03-01", periods=24, freq="MS")
SALES = pd.Series(VALUES, MONTHS, name="Sales")


@pytest.mark.parametrize(
    "data",
    [
        SALES,
        SALES[::-1],
        SALES.to_period(),
        SALES.tz_localize("Asia/Tokyo"),
        SALES.tz_localize("America/New_York"),
        SALES.astype("Float64"),
        SALES.set_axis(MONTHS + pd.offsets.MonthEnd()),
        SALES.set_axis(MONTHS.strftime("%b %Y")),
        SALES.set_axis(MONTHS.date),
        SALES.set_axis(pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month])),
        SALES.to_frame(),
        SALES.reset_index(),
        SALES.to_period().reset_index().set_axis(range(50, 74)),
        {"Month": MONTHS.to_numpy(), "Sales": VALUES},
        [{"Month": month, "Sales": value} for month, value in SALES.items()],
        [("Month", "Sales"), *SALES.items()],
    ],
    ids=lambda data: type(data).__name__,
)
def test_objects_with_dates(data):
    series = read(data)
    assert (series.values.tolist(), series.start, series.name, series.source) == (
        VALUES,
        datetime(2019, 3, 1),
        "Sales",
        "",
    )


@pytest.mark.parametrize(
    "data",
    [
        VALUES,
        tuple(VALUES),
        np.array(VALUES),
        np.array(VALUES)[:, None],
        pd.Series(VALUES),
        pd.DataFrame(VALUES),
        list(map(str, VALUES)),
        list(map(Decimal, VALUES)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_objects_without(data):
    series = read(data, period=4)
    assert (series.values.tolist(), series.period, series.start, series.notes) == (VALUES, 4, None, ())


def test_numbers_in_memory_are_taken_as_they_are():
    for values in ([5, 6, -999, 7], [1] * 9 + [9], [1e-300, 1e300, -0.0], [1.234, 2.345]):
        assert read(values).values.tolist() == read(pd.Series(values)).values.tolist() == values


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_missing_items_keep_their_place(gap):
    values = [gap, *VALUES[:5], gap, *VALUES[5:]]
    for data in (values, pd.Series(values), pd.DataFrame({"Sales": values})):
        series = read(data, start="2020-01")
        assert series.start == datetime(2020, 2, 1)
        assert np.flatnonzero(np.isnan(series.values)).tolist() == [5]


@pytest.mark.parametrize(
    ("freq", "frequency"),
    [
        ("Q", "quarterly"),
        ("Q-MAR", "quarterly"),
        ("W", "weekly"),
        ("D", "daily"),
        ("h", "hourly"),
        ("Y", "yearly"),
    ],
)
def test_period_indexes(freq, frequency):
    index = pd.period_range("2019-04-01", periods=24, freq=freq)
    series = read(pd.Series(VALUES, index))
    assert (series.frequency, series.start) == (frequency, index[0].start_time)


@pytest.mark.parametrize("first", ["2021-03-27", "2021-10-30"])
def test_hours_across_a_change_of_clocks_lose_nothing(first):
    series = read(
        pd.Series(np.arange(72.0) * 2, pd.date_range(first, periods=72, freq="h", tz="Europe/Berlin"))
    )
    assert (series.values.tolist(), series.start) == (list(range(0, 144, 2)), datetime.fromisoformat(first))
    assert "clocks change" in series.notes[0]


def test_positions_count_a_frames_columns_and_not_its_index():
    assert read(SALES.to_frame().assign(Cost=5.0), value=1).name == "Sales"


@pytest.mark.parametrize(
    ("options", "frequency", "start", "season"),
    [
        ({"start": "2020-03"}, "monthly", datetime(2020, 3, 1), 3),
        ({"start": "2020Q2"}, "quarterly", datetime(2020, 4, 1), 2),
        ({"start": "2020-W06"}, "weekly", datetime(2020, 2, 3), 6),
        ({"start": 2020, "period": 4}, "quarterly", datetime(2020, 1, 1), 1),
        ({"start": date(2020, 3, 31), "frequency": "monthly"}, "monthly", datetime(2020, 3, 1), 3),
        ({"start": pd.Timestamp("2020-03-04"), "period": 7}, "daily", datetime(2020, 3, 4), 3),
        ({"start": pd.Period("2020Q2")}, "quarterly", datetime(2020, 4, 1), 2),
        ({"start": "Q3"}, "quarterly", None, 3),
        ({"frequency": "monthly"}, "monthly", None, 1),
    ],
)
def test_start_and_frequency_place_bare_values(options, frequency, start, season):
    for data in (VALUES, read(VALUES)):
        series = read(data, **options)
        assert (series.frequency, series.start, series.first_season) == (frequency, start, season)


def test_a_series_comes_back_as_it_is_or_revised():
    series = read(SALES.drop(MONTHS[3]))
    assert read(series) is series
    assert (read(series, period=6).period, read(series, period=6).first_season) == (6, 1)
    assert read(series, gaps="zero").values[3] == 0
    assert read(example("tasty-cola"), start="2001-01").start == datetime(2001, 1, 1)
    for options in ({"value": "Sales"}, {"frequency": "daily"}, {"gaps": "error"}):
        with pytest.raises(SheetgenError):
            read(series, **options)


@pytest.mark.parametrize(
    "data",
    [
        None,
        5,
        b"1,2",
        {1, 2},
        object(),
        [],
        [[]],
        {},
        [1, "x2"],
        [1, [2]],
        [True, False],
        [1, 1j],
        [1, np.inf],
        [np.nan],
        [10**5000],
        np.zeros((2, 2, 2)),
        np.array(5),
        pd.DataFrame(),
        pd.Series([], dtype=float),
        "",
        "a\0b",
        io.BytesIO,
    ],
    ids=lambda data: type(data).__name__,
)
def test_wrong_data_is_a_sheetgen_error(data):
    with pytest.raises(SheetgenError):
        read(data)


@pytest.mark.parametrize(
    "options",
    [
        {"period": 0},
        {"period": "4"},
        {"period": 4.5},
        {"period": True},
        {"gaps": "fill"},
        {"frequency": 12},
        {"value": []},
        {"start": "soon"},
        {"start": 1.5},
        {"decimal": ";"},
        {"encoding": "hex"},
        {"dayfirst": "yes"},
        {"dayfirst": True, "monthfirst": True},
        {"sheet": 1},
        {"valeu": 1},
        {"by": "x"},
        {"aggregate": "sum"},
    ],
    ids=str,
)
def test_wrong_options_are_a_sheetgen_error(options):
    with pytest.raises(SheetgenError):
        read(VALUES, **options)


def test_the_examples():
    assert [describe(example(name)).split(": ")[1] for name in EXAMPLES] == [
        "44 quarters of 'Sales', 1985 Q1 to 1995 Q4, period 4.",
        "36 months of 'Sales', Year 1 Jan to Year 3 Dec, period 12.",
        "20 quarters of 'Takings', 2012 Q4 to 2017 Q3, period 4.",
    ]
    with pytest.raises(SheetgenError, match="Did you mean 'tasty-cola'"):
        example("tasty")


def panel(**stores):
    return pd.concat(
        pd.DataFrame({"Month": MONTHS, "Store": name, "Sales": values}) for name, values in stores.items()
    )


def test_one_bad_group_does_not_stop_the_rest():
    batch = read_many(panel(West=VALUES, East=[*VALUES[:-1], "12x"], North=[None, *VALUES[1:]]), by="store")
    assert (len(batch), batch.names) == (3, ["West", "East", "North"])
    found = dict(batch)
    assert found["West"].values.tolist() == VALUES
    assert "row 48, '12x'" in str(found["East"])
    assert found["North"].start == datetime(2019, 4, 1)


def test_groups_may_be_numbers_and_interleaved():
    frame = panel(A=VALUES, B=VALUES[::-1]).sort_values("Month", kind="stable")
    found = dict(read_many(frame.assign(Store=[7, 12] * 24), by="Store"))
    assert (found["7"].values.tolist(), found["12"].values.tolist()) == (VALUES, VALUES[::-1])


def test_each_column():
    found = dict(
        read_many(
            SALES.to_frame().assign(
                Cost=5.0, Note="ok", Later=[*VALUES[:-1], "12x"], Open=[0, 1] * 12, Unsold=None
            ),
            each_column=True,
        )
    )
    assert list(found) == ["Sales", "Cost", "Later", "Open", "Unsold"]
    assert found["Cost"].values.tolist() == [5] * 24
    assert isinstance(found["Later"], SheetgenError)
    assert "no numbers" in str(found["Unsold"])


def test_groups_in_rows_or_in_a_grid():
    wide = panel(A=VALUES, B=VALUES[::-1]).pivot(index="Store", columns="Month", values="Sales")
    assert dict(read_many(wide, by="Store"))["B"].values.tolist() == VALUES[::-1]
    grid = "Store,Year,Q1,Q2,Q3,Q4\nA,2020,1,2,3,4\nA,2021,5,6,7,8\nB,2020,9,8,7,6\nB,2021,5,4,3,2\n"
    assert dict(read_many(io.StringIO(grid), by="Store"))["B"].values.tolist() == [9, 8, 7, 6, 5, 4, 3, 2]


@pytest.mark.parametrize(
    "options", [{}, {"by": "Shop"}, {"by": "Store", "each_column": True}, {"by": "Store", "value": "Store"}]
)
def test_a_fault_in_the_whole_is_raised_at_once(options):
    with pytest.raises(SheetgenError):
        read_many(panel(A=VALUES), **options)


@pytest.mark.parametrize("name", ["t", "Period"])
def test_groups_that_count_their_periods(name):
    frame = panel(A=VALUES, B=VALUES).drop(columns="Month").assign(**{name: [*range(1, 25)] * 2})
    series = dict(read_many(frame, by="Store"))["B"]
    assert (series.values.tolist(), series.period) == (VALUES, None)


def test_a_mapping_of_series_keeps_their_dates():
    sales = pd.Series(VALUES, pd.date_range("2019-01-01", periods=len(VALUES), freq="MS"))
    assert read({"Sales": sales[3:]}).start == datetime(2019, 4, 1)
    found = dict(read_many({"a": sales[3:15], "b": sales[6:18]}, each_column=True))
    assert (found["a"].start, found["a"].values.tolist()) == (datetime(2019, 4, 1), VALUES[3:15])
    assert (found["b"].start, found["b"].values.tolist()) == (datetime(2019, 7, 1), VALUES[6:18])
