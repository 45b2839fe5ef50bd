"""The subjects by which a step says on which sheet its blocks belong.

A subject is the `id` of a sheet, so a template may give that sheet any name. Where the template has
no such sheet, the one in templates/parts/subjects.toml is added. The ids are part of the template format.
"""

from enum import StrEnum


class Subject(StrEnum):
    """The id of a sheet that takes the blocks which a template needs and does not place."""

    WORKINGS = "workings"
    SEASONS = "seasons"
    GRID = "grid"
    CURVE = "curve"
    CALENDAR = "calendar"
    SMOOTHING = "smoothing"
    HOLT = "holt"
    WINTERS = "winters"
    REGRESSION = "regression"
    ARIMA = "arima"
    FORECAST = "forecast"
    BACKTEST_WORKINGS = "backtest_workings"
    HELPERS = "helpers"
    WORDING = "wording"
    CHECKS = "checks"
    CHART_DATA = "chart_data"
