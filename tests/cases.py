"""Small invented series with their noise-free futures, in data/forecasting."""

from functools import cache
from pathlib import Path

import numpy as np

import sheetgen

FOLDER = Path(__file__).parent / "data" / "forecasting"


@cache
def case(name):
    return sheetgen.read(FOLDER / f"{name}.csv")


def right(name):
    return np.loadtxt(FOLDER / f"{name}.right.csv", delimiter=",", skiprows=1, usecols=1)


def forecast(name, **options):
    return sheetgen.decompose(case(name), **{"forecast": "auto", "horizon": len(right(name)), **options})


def error(name, result):
    """The sum of absolute errors, as a percentage of the future's sum."""
    return 100 * np.abs(result.forecast["forecast"].to_numpy() - right(name)).sum() / right(name).sum()


def codes(result):
    return [warning["code"] for warning in result.warnings]
