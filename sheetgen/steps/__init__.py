"""The method as formulas, a file for each step. No step spells an address."""

from sheetgen.core.spec import TEST, Spec
from sheetgen.steps import (
    accuracy,
    backtest,
    calendar,
    checks,
    comparison,
    cycles,
    data,
    diagnostics,
    effects,
    events,
    fitness,
    forecast,
    moving_average,
    outlook,
    seasons,
    simulation,
    trend,
    windows,
    wording,
)
from sheetgen.steps.method import Method


def assemble(spec: Spec) -> Method:
    """Every block that these options define. A template then takes those that it wants."""
    m = Method(spec)
    calendar.add(m)
    if spec.effects.events:
        events.add_lists(m)
    if spec.growth:
        simulation.add_components(m)
    else:
        data.add(m)
    if not spec.conventions.seasonal:
        windows.add(m)
        return m
    _decompose_and_forecast(m)
    accuracy.add(m)
    if spec.decomposed and not spec.shut:
        cycles.add(m)
    wording.add(m)
    diagnostics.add(m)
    if spec.options.holdout:
        earlier = Method(spec.backtest(), TEST, parent=m)
        data.add_earlier(earlier, m)
        _decompose_and_forecast(earlier)
        backtest.add(earlier, m)
        if spec.conventions.compare:
            comparison.add(earlier, m)
    if spec.growth:
        simulation.add_comparison(m)
    checks.add(m)
    fitness.add(m)
    outlook.add(m)
    return m


def _decompose_and_forecast(m: Method) -> None:
    if m.spec.decomposed:
        moving_average.add(m)
        seasons.add(m)
    calendar.add_future(m)
    if m.spec.effects:
        effects.add(m)
    trend.add(m)
    forecast.add(m)
