"""Remarks on the data: is it seasonal, is the model right, which figures are odd?"""

from sheetgen.core import remarks
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import ABS, AND, COUNT, IF, MAX, MIN, SQRT, SUMSQ, N
from sheetgen.steps.builder import SEASON, Builder
from sheetgen.steps.checks import seasonality
from sheetgen.steps.data import observations
from sheetgen.steps.decomposition import seasons
from sheetgen.steps.display import status_sentences
from sheetgen.steps.evaluation.accuracy import root_mean_square
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    if not m.spec.decomposed:
        return
    short = m.one("count") < remarks.FEWEST_CYCLES * m.period
    seasonality.add_autocorrelations(m)
    with m.home(Subject.CHECKS, "Is it seasonal?"):
        on_season = IF(seasonality.is_seasonal(m), "seasonal", "no-season")
        _remark(
            m, "season", IF(short, "season-untested", on_season), "Whether the series is seasonal at all."
        )
    with m.home(Subject.CHECKS, "Does the other model suit it better?"):
        on_model = IF(short, "model-untested", _on_model(m))
        _remark(m, "model", on_model, "Whether the other model suits the series better.")
    with m.home(Subject.CHECKS, "Odd figures"):
        _remark(m, "outliers", _on_outliers(m), "Which periods were outliers when the workbook was built.")
        if m.spec.rolling:
            _remark(m, "latest", _on_latest(m, short), "Whether the latest figure may be a slip.")


def _remark(m: Builder, name: str, finding: Expr, meaning: str) -> None:
    status = m.scalar(f"status_{name}", finding, "Status", meaning, Unit.CHECK)
    sentence = status_sentences.sentence(m, status)
    if name == "outliers":
        sentence &= IF(status.eq("outliers"), m.one("outlier_periods") & ".", "")
    m.scalar(f"remark_{name}", sentence, f"Remark: {name}", meaning, Unit.REMARK, family="remarks")


def _on_model(m: Builder) -> Expr:
    model, value, ratio = m.options.model, m.figure, seasons.usable_ratio(m)
    own = value - m.unlog(m.restore(m.base, m["index"]))
    meaning = "The figure minus the moving average with its index put back."
    own_error = seasons.beside(m, "own_error", own, "This model's error", meaning, Unit.VALUE)
    meaning = "Its root mean squared error about the moving average."
    own_rmse = m.scalar(
        "own_rmse", root_mean_square(own_error), f"{model.capitalize()} model", meaning, Unit.VALUE
    )

    additive, other = model == "additive", remarks.other_model(model)
    average, unit = m.unlog(m.base), Unit.RATIO if additive else Unit.VALUE

    def if_possible(content: Expr, otherwise: str = "") -> Expr:
        return IF(observations.lowest(m) > 0, content, otherwise) if additive else content

    split = if_possible(value / average if additive else value - average)
    meaning = f"What the {other} model would leave of the figure."
    ratios = seasons.beside(m, "other_ratio", split, "S × I" if additive else "S + I", meaning, unit)
    _, count = seasons.sum_and_count(m, ratio, m["season"], m["season_number"])
    mean, meaning = seasons.season_sum(m, ratios) / count, f"This season's mean under the {other} model."
    index = m.column("other_index", mean, "Other model's index", meaning, unit, domain=SEASON).pick(
        m["season"]
    )
    missed = if_possible(value - (average * index if additive else average + index))
    meaning = f"The same error under the {other} model."
    error = seasons.beside(m, "other_error", missed, "Other model's error", meaning, Unit.VALUE)
    meaning = "The same. If it is clearly smaller, this model suits better."
    other_rmse = m.scalar(
        "other_rmse", if_possible(root_mean_square(error)), f"{other.capitalize()} model", meaning, Unit.VALUE
    )

    better = AND(
        other_rmse < m.threshold("clearly_smaller") * own_rmse, own_rmse > remarks.ROUNDING * MAX(value.all())
    )
    verdict = IF(better, "other-model", "model-fits")
    return if_possible(verdict, "only-additive")


def _on_outliers(m: Builder) -> Expr:
    meaning = (
        "Periods far from the trend and season of the rest. Found once, at build time; it does not update."
    )
    named = m.scalar("outlier_periods", Role.TEXT, "Outliers as built", meaning, Unit.TEXT)
    sought = IF(named.eq(remarks.NO_PERIODS), "no-outliers", "outliers")
    return IF(named.eq(remarks.NOT_SOUGHT), "outliers-unsought", sought)


def _on_latest(m: Builder, short: Expr) -> Expr:
    """A slip in typing bends every fit toward itself, so this uses none."""
    surprise, value = seasons.change_surprise(m), m.figure.all()
    meaning = "How far the latest change is from that of a cycle before."
    latest = m.scalar("latest_surprise", ABS(N(m.last(surprise))), "Latest surprise", meaning, m.index_unit)
    # latest² > k² × (all squares − latest²) / (count − 1), solved for latest.
    times = m.threshold("surprise_times") ** 2
    odd = SQRT(times * SUMSQ(surprise.all()) / (COUNT(surprise.all()) + (times - 1)))
    meaning = "Above this it is over that many times the root mean square of the earlier ones."
    limit = m.scalar("surprise_limit", odd, "Limit of surprise", meaning, m.index_unit)
    size = MAX(MAX(value), -MIN(value)) if m.options.model == "additive" else m.spec.index_scale
    verdict = IF(latest > MAX(limit, size * remarks.ROUNDING), "latest-odd", "latest-usual")
    return IF(short, "latest-untested", verdict)
