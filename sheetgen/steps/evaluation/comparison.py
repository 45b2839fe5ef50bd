"""Runs the textbook methods side by side on the back-test's data, and names the best by MAD.

Each method gets a builder of its own under the back-test's, so all see the same earlier data and
forecast the same held-out periods.
"""

from functools import partial

from sheetgen.core.block_names import COMPARE
from sheetgen.core.comparison import CONTENDERS, averaged, contenders
from sheetgen.core.remarks import ROUNDING
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Whole, wrap
from sheetgen.formula.functions import AND, AVERAGE, IF, IFERROR, ISNUMBER, MATCH, MIN, N
from sheetgen.steps.builder import FUTURE, Builder
from sheetgen.steps.data import observations
from sheetgen.steps.decomposition import trend
from sheetgen.steps.display import status_sentences
from sheetgen.steps.evaluation import backtest
from sheetgen.steps.forecast import recomposition


def add(test: Builder, m: Builder) -> None:
    forecasts = _forecasts(test, m)
    columns = {
        name: test.column(
            f"by_{name}",
            content,
            CONTENDERS[name],
            "Its forecast.",
            Unit.VALUE,
            domain=FUTURE,
            family="compared",
        )
        for name, content in forecasts.items()
    }
    scores = backtest.score(test, {f"by_{name}": column for name, column in columns.items()})
    add_column = partial(m.column, domain="contender", length=len(columns))
    name = add_column("contender", Role.TEXT, "Method", "Each saw only the earlier data.", Unit.TEXT)
    mad = backtest.tabulate(add_column, "contender_", scores)
    leads = IF(AND(ISNUMBER(mad), N(mad) <= MIN(mad.all()) + ROUNDING * observations.largest(m)), "Best", "")
    best = add_column("contender_best", leads, "Best", "The lowest MAD.", Unit.CHECK)
    said = status_sentences.sentence(m, wrap("best")) & name.pick(MATCH("Best", best.all(), 0))
    m.scalar(
        "best_method", IFERROR(said, ""), "The best method", "The first with the lowest MAD.", Unit.VERDICT
    )
    m.fixed_length.add("contender")


def _forecasts(test: Builder, m: Builder) -> dict[str, Expr]:
    """Each contender's forecast. The workings of those that need any are added on the way."""
    figure = test.figure
    n = test.spec.n
    found: dict[str, Expr] = {"naive": test.last(figure)}
    if m.spec.decomposed:
        found["seasonal_naive"] = test["seasonal_naive"]
    found["average"] = AVERAGE(Whole(figure.name, n - averaged(m.spec), n))
    for name, spec in contenders(m.spec).items():
        own = Builder(spec, f"{COMPARE}{name}_", parent=test)
        trend.add(own)
        recomposition.add(own)
        found[name] = own["forecast"]
    return found | {"decomposition" if m.spec.decomposed else "line": test["line"]}
