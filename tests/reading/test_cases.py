"""Small likenesses of real exports, each with its right reading."""

import json
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "data" / "reading"
ROLLED = "--aggregate sum --frequency"


@pytest.mark.parametrize(
    ("command", "n", "start", "total"),
    [
        (f"shop-orders.csv --date 'Created at' --value Total {ROLLED} daily", 21, "2024-05-06", 812),
        ("na-formula.xls", 36, "2021-01-01", 4244),
        ("flag-columns.xlsx --value Southland", 36, "2021-01-01", 67323),
        ("analytics-snapshot.csv", 21, "2024-03-04", 1414),
        ("own-forecast-below.xlsx", 36, "2021-01-01", 21158),
        ("mccombs-month-added.xlsx", 49, "2020-01-01", 64300.85),
        ("retail-445.csv", 60, "2020-01-01", 67670.2),
        ("hour-listed-twice.csv --aggregate mean", 96, "2024-04-01", 49323),
        ("two-dimensions.csv --where Region=North --where Measure=Nights", 24, "2022-01-01", 30996),
        ("sheet-per-year.xlsx", 36, "2021-01-01", 11520),
        ("tickets.csv --aggregate count --frequency daily", 21, "2024-01-01", 70),
        ("old-history.csv --since 2022-01", 24, "2022-01-01", 276.3),
        (f"opens-on-the-3rd.csv {ROLLED} monthly --keep-partial", 25, "2021-01-01", 73234),
        ("names-above-ids.xlsx --value Bicycles", 24, "2022-01-01", 17076),
        ("worked-exercise.xlsx", 24, "2022-01-01", 17076),
        ("stray-last-row.xlsx", 24, "2022-01-01", 17076),
    ],
)
def test_right_readings(run, command, n, start, total):
    name, *flags = shlex.split(command)
    found = json.loads(run("inspect", str(CASES / name), *flags, "--json").stdout)
    assert (found["n"], found["start"]) == (n, start)
    assert sum(filter(None, found["values"])) == pytest.approx(total)
    assert found["values"].count(None) == (2 if name == "na-formula.xls" else 0)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mccombs-year-deleted.xlsx", "deleted"),
        ("mccombs-sorted.xlsx", "sorted"),
        ("hour-listed-twice.csv", "equal: keep one of each with --aggregate mean"),
        ("two-dimensions.csv", "--where Region=North --where Measure=Guests"),
    ],
)
def test_refusals_name_the_cause(run, name, said):
    result = run("inspect", str(CASES / name))
    assert result.exit_code == 2 and said in result.stderr and "--aggregate sum" not in result.stderr


def test_one_store_in_two_unicode_forms(run):
    found = json.loads(run("inspect", str(CASES / "accent-two-ways.csv"), "--by", "Store", "--json").stdout)
    assert [one["n"] for one in found["series"]] == [21, 21]
