"""Every name that a template may use, found by running the steps under each kind of option."""

import re
from dataclasses import replace
from datetime import datetime
from functools import cache

from sheetgen import steps
from sheetgen.core import choices
from sheetgen.core.block_names import COMPARE
from sheetgen.core.effects import Effects
from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.options import Conventions, Options
from sheetgen.core.spec import Spec
from sheetgen.core.trading_days import TRADING
from sheetgen.formula.blocks import Block
from sheetgen.workbook.template import Template


@cache
def vocabulary() -> dict[str, Block]:
    """A sample block for each name; a family goes by its own name."""
    plain = Spec(24, 4, None, None, 1, Options(model="multiplicative", horizon=4, holdout=4), Conventions())
    auto = replace(
        plain, start=datetime(2020, 1, 1), excluding=True, options=replace(plain.options, forecast="auto")
    )
    trading, events = Effects(trading=tuple(TRADING)), Effects(365, True, (), 1, 1, 1, 1)
    specs = [
        plain,
        replace(plain, gaps=(5,), left_out=(5,), options=replace(plain.options, model="log", spare=4)),
        *(
            replace(plain, conventions=Conventions(ratios=grid, cycle_factor=True))
            for grid in ("by-cycle", "by-season")
        ),
        replace(
            plain, conventions=Conventions(seasonal=False), options=replace(plain.options, weights=(2, 1))
        ),
        *(replace(plain, conventions=Conventions(compare=True), period=period) for period in (4, 1)),
        *(
            replace(plain, options=replace(plain.options, forecast=name))
            for name in ("winters", "regression")
        ),
        replace(plain, options=replace(plain.options, indices="trend")),
        replace(auto, frequency="quarterly", effects=trading, test_effects=trading),
        replace(auto, n=40, period=12),
        replace(auto, frequency="weekly", n=120, period=52),
        replace(auto, frequency="hourly", n=400, period=24),
        replace(auto, frequency="daily", n=800, period=7, effects=events, test_effects=events),
        replace(plain, excluding=True, shut=True, frequency="daily", start=datetime(2020, 1, 1), n=40),
        replace(plain, excluding=True, short=True, options=replace(plain.options, forecast="auto")),
        replace(plain, excluding=True, options=replace(plain.options, forecast="auto")),
    ]
    for name in choices.FORECASTS:
        for order in [(3, 2, 3), (3, 1, 3), (3, 0, 3)] if name == "arima" else [None]:
            specs.append(
                replace(
                    plain,
                    options=replace(plain.options, forecast=name, order=order, model="additive"),
                    test_order=order,
                    excluding=True,
                )
            )
    found: dict[str, Block] = {}
    for spec in specs:
        for block in steps.assemble(spec).blocks.values():
            # The rivals' own workings in a comparison find their sheets by themselves.
            if block.name.startswith(COMPARE):
                continue
            found.setdefault(block.name, block)
            if block.family:
                found.setdefault(block.family, block)
    return found


def check_names(template: Template) -> None:
    known = vocabulary()
    for name, sheet in template.names():
        # A window of any length has its own columns, such as ma13.
        if name not in known and not re.fullmatch(
            r"(ma|plain|trailing|future_trailing|dummy_)\d+(_error|_absolute|_share)?", name
        ):
            raise SheetgenError(
                f"{template.name}: there is no column {name!r} (sheet {sheet!r}). {suggestion(name, known)}"
            )
