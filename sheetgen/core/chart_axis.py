"""Which periods a chart shows. The charts, the formulas that feed them and their reference must agree."""

from sheetgen.core.spec import Spec

#: Charts show at most this many periods of data, the latest.
CHART_PERIODS = 2_000
#: Hours and days crowd a chart sooner: it shows three weeks of hours, or sixty weeks of days.
_CROWDED_AT = {"hourly": 504, "daily": 420, "business": 300}
#: The history on a chart is at least this many times as long as the forecast.
_HISTORY_PER_HORIZON = 3
#: The columns of the forecast that a chart joins to the last figure.
JOINED = ("forecast", "final_forecast", "lower", "upper")


def chart_start(spec: Spec) -> int:
    """The first row of data that charts show."""
    shown = CHART_PERIODS
    # Workbooks of the first recipe showed as many hours and days as months.
    if spec.recipe > 1 and spec.frequency in _CROWDED_AT:
        wanted = max(_CROWDED_AT[spec.frequency], _HISTORY_PER_HORIZON * spec.options.horizon)
        shown = min(wanted, CHART_PERIODS)
    return max(0, spec.n - shown)


def periods_shown(spec: Spec) -> int:
    """How many of the latest periods a chart has room for. A blank workbook's has room for all its rows.

    The rows that are left over all get the first date, so that a date axis gives them no width.
    """
    return spec.rows if spec.blank else spec.n - chart_start(spec)


def has_blanks(spec: Spec) -> bool:
    """Whether any column can hold "", which a chart would draw as 0."""
    return spec.ragged or spec.excluding
