"""The flags that choose the method. Left unset, each takes the template's default."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from sheetgen.cli.help import Grouped, Word
from sheetgen.cli.options import PATH, F, together
from sheetgen.core import choices

_option = partial(click.option, cls=Grouped, group="Method")


def _complete_template(ctx: click.Context, param: click.Parameter, typed: str) -> list[Any]:
    from click.shell_completion import CompletionItem

    from sheetgen.workbook.template_file import built_in_names

    return [name for name in built_in_names() if name.startswith(typed)] or [
        CompletionItem(typed, type="file")
    ]


def _percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a percentage, such as 95.") from None


def template_option(default: str) -> Callable[[F], F]:
    return click.option(
        "--template",
        default=default,
        metavar="NAME|FILE",
        shell_complete=_complete_template,
        help=f"The layout; `sheetgen templates` lists them. Default: {default}.",
    )


method_options = together(
    _option(
        "--model",
        type=Word(choices.MODELS),
        help="Auto is multiplicative, unless negative values or scattered zeros rule that out.",
    ),
    _option(
        "--horizon",
        type=int,
        metavar="N",
        help="Periods to forecast. Default: one cycle, or 5 with no season.",
    ),
    _option("--moving-average", type=Word(choices.MOVING_AVERAGES), help="The weights of an even period."),
    _option("--average", type=Word(choices.AVERAGES), help="How a season's ratios are averaged."),
    _option(
        "--normalize/--no-normalize",
        default=None,
        help="Whether the indices are made to add up. Default: yes.",
    ),
    _option(
        "--round-indices", type=int, metavar="N", help="Round the indices to N decimals before going on."
    ),
    _option("--forecast", type=Word(choices.FORECASTS), help="How the deseasonalized series is carried on."),
    _option("--order", metavar="P,D,Q", help="The ARIMA order. Default: chosen from the data."),
    *(
        _option(
            f"--{name}", type=float, metavar="X", help=f"The {what}'s constant, from 0 to 1. Default: fitted."
        )
        for name, what in (("alpha", "level"), ("beta", "trend"), ("gamma", "season"))
    ),
    _option("--trend/--no-trend", default=None, help="Whether the regression has a trend. Default: yes."),
    _option(
        "--indices", type=Word(choices.INDICES), help="What the figures are compared with to find indices."
    ),
    _option("--trend-on", type=Word(choices.TREND_ON), help="What the line goes through. Default: adjusted."),
    _option(
        "--level", type=_percent, metavar="PERCENT", help="The prediction interval's level. Default: 95."
    ),
    _option("--holdout", type=int, metavar="N", help="Add a back-test on the last N periods."),
    _option("--spare", type=int, metavar="N", help="Leave N ready rows, so that the workbook rolls forward."),
    _option(
        "--exclude",
        metavar="PERIODS",
        help="Leave out unusual periods, such as 2020-03..2020-09,2021-01; auto, manual or none.",
    ),
    _option(
        "--second-period",
        metavar="N|year|none",
        help="A second season, such as 168 hours. Default: auto takes one that pays.",
    ),
    _option(
        "--holidays",
        metavar="CODE",
        help="A factor for each holiday of a country, such as US or GB-ENG; or none.",
    ),
    _option("--events", type=PATH, metavar="FILE", help="Your own dates and names, past and future."),
    _option(
        "--trading-days/--no-trading-days",
        default=None,
        help="Weekdays in a month, the leap day and Easter. Default: auto takes what pays.",
    ),
    _option("--windows", metavar="N,N,...", help="Lengths for the moving-averages template. Default: 3,5,7."),
    _option("--weights", metavar="X,X,...", help="Its weighted average, latest first. Default: 0.5,0.3,0.2."),
)
