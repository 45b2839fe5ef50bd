"""The one parser of blocks' names. It takes a name such as `s2.test_holt_level`, and gives its parts.

Workbooks and templates store the names as plain strings, so their grammar is part of the file formats:

    [series.][chart_ | chart_share_][test_][compare_<contender>_]<step>[_copy[N]]
    step = [future_][<method>[window]_]<quantity>[_N][_from_sums]

Code that needs a part of a name asks `parse_name`, and never takes the string apart itself.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

#: The prefix of every name in the back-test, which is the whole method again on the earlier data.
TEST = "test_"
#: The prefix of a method's own workings in a comparison. The method's name follows it.
COMPARE = "compare_"
#: The prefix of a column's copy on the charts' time axis.
CHART = "chart_"
#: The prefix of a column of factors that a chart shows as shares above or below 1.
RELATIVE = CHART + "share_"

#: The forecast methods whose workings start with the method's name, as `holt_level` does.
_METHODS = "naive|ses|theta|damped|holt|winters|regression|arima|auto|adaptive|blend|weighted"
#: The moving averages whose names hold their length, as `ma13` and `trailing5_error` do.
_WINDOWED = "ma|plain|trailing"
#: First words that make a name one of a group: `check_data` is a check, and its topic is "data".
_GROUPS = ("check", "footing", "remark", "status", "count", "by")

_NAME = re.compile(
    rf"""
    (?P<series>.*\.)?
    (?P<chart>{RELATIVE}|{CHART})?
    (?P<drawn>
        (?P<backtest>{TEST})?
        (?:{COMPARE}(?P<contender>{_METHODS})_)?
        (?P<step>
            (?P<future>future_)?
            (?:(?P<method>{_METHODS})(?:_|$)|(?P<average>{_WINDOWED})(?P<window>[0-9]{{1,9}})(?:_|$))?
            (?P<quantity>.*?)
            (?:_(?P<number>[0-9]{{1,9}}))?
            (?P<from_sums>_from_sums)?
        )
    )
    """,
    re.VERBOSE | re.DOTALL,
)
_COPY = re.compile(r"(?:_copy[0-9]*)+\Z")


@dataclass(frozen=True)
class BlockName:
    """The parts of a block's name. A part that the name lacks is empty, False or None."""

    #: Which of several series it belongs to, as the prefix of its names: "s2." in `s2.cma`.
    series: str
    #: The whole name without the series: "test_cma" in `s2.test_cma`.
    local: str
    #: For a column that feeds a chart, the name of what it draws: "forecast" in `chart_forecast`.
    drawn: str
    #: Whether a chart draws it as shares, as `chart_share_index` is drawn.
    is_relative: bool
    in_backtest: bool
    #: The method in a comparison whose workings it belongs to: "holt" in `compare_holt_slope`.
    contender: str
    #: The name that its step gave it, without any of the above: "holt_level" in `test_holt_level_copy`.
    step: str
    #: Whether the step starts with `future_`, and so has a row for each forecast.
    is_future: bool
    #: "holt" in `holt_level`, and "trailing" in `trailing5_error`.
    method: str
    #: The length of a moving average: 5 in `trailing5_error`.
    window: int | None
    #: What is left of the step: "level" in `holt_level`, "dummy" in `dummy_3`, and "" in `trailing5`.
    quantity: str
    #: Which of several like blocks it is: 3 in `dummy_3`.
    number: int | None
    #: Whether it works its quantity out again from sums, as `slope_from_sums` does.
    from_sums: bool
    #: Whether it only shows another block again, as `forecast_copy2` does.
    is_copy: bool

    @property
    def group(self) -> str:
        """For `check_data`, "check". It is empty for a name that is in no group."""
        first, _, rest = self.quantity.partition("_")
        return first if rest and first in _GROUPS else ""

    @property
    def topic(self) -> str:
        """For `check_data`, "data". It is empty for a name that is in no group."""
        return self.quantity.partition("_")[2] if self.group else ""

    def sibling(self, local: str) -> str:
        """The name of another block of the same series: `s2.exclude` from `s2.value`."""
        return self.series + local


@lru_cache(maxsize=20_000)
def parse_name(name: str) -> BlockName:
    """Any text has a parse, because a name may come from a file that sheetgen did not write."""
    original = _COPY.sub("", name)
    parts = _NAME.fullmatch(original)
    assert parts is not None
    series = parts["series"] or ""
    return BlockName(
        series=series,
        local=name.removeprefix(series),
        drawn=parts["drawn"] if parts["chart"] else "",
        is_relative=parts["chart"] == RELATIVE,
        in_backtest=bool(parts["backtest"]),
        contender=parts["contender"] or "",
        step=parts["step"],
        is_future=bool(parts["future"]),
        method=parts["method"] or parts["average"] or "",
        window=_whole_number(parts["window"]),
        quantity=parts["quantity"],
        number=_whole_number(parts["number"]),
        from_sums=bool(parts["from_sums"]),
        is_copy=original != name,
    )


def _whole_number(digits: str | None) -> int | None:
    return None if digits is None else int(digits)
