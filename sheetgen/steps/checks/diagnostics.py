"""Remarks on the data: whether they are seasonal, whether the model suits them, and which figures are odd.

Each remark works out a status from the decomposition, and looks its sentence up in the table of
wording. They are formulas, so that they follow the data when those change.
"""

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
        if not m.spec.blank:
            _remark(
                m, "outliers", _on_outliers(m), "Which periods were outliers when the workbook was built."
            )
        if m.spec.rolling:
            _remark(m, "latest", _on_latest(m, short), "Whether the latest figure may be a slip.")


def _remark(m: Builder, name: str, finding: Expr, meaning: str) -> None:
    """Add a remark's status, and the sentence that the status finds."""
    status = m.scalar(f"status_{name}", finding, "Status", meaning, Unit.CHECK)
    sentence = status_sentences.sentence(m, status)
    if name == "outliers":
        sentence &= IF(status.eq("outliers"), m.one("outlier_periods") & ".", "")
    m.scalar(f"remark_{name}", sentence, f"Remark: {name}", meaning, Unit.REMARK, family="remarks")


def _on_model(m: Builder) -> Expr:
    """The status that says whether the other model's errors about the moving average are clearly smaller."""
    own_rmse = _own_rmse(m)
    other_rmse = _other_rmse(m)
    is_smaller = other_rmse < m.threshold("clearly_smaller") * own_rmse
    is_more_than_rounding = own_rmse > remarks.ROUNDING * MAX(m.figure.all())
    verdict = IF(AND(is_smaller, is_more_than_rounding), "other-model", "model-fits")
    return _if_other_model_can(m, verdict, "only-additive")


def _own_rmse(m: Builder) -> Expr:
    missed = m.figure - m.unlog(m.restore(m.base, m["index"]))
    meaning = "The figure minus the moving average with its index put back."
    error = seasons.beside(m, "own_error", missed, "This model's error", meaning, Unit.VALUE)
    heading = f"{m.options.model.capitalize()} model"
    meaning = "Its root mean squared error about the moving average."
    return m.scalar("own_rmse", root_mean_square(error), heading, meaning, Unit.VALUE)


def _other_rmse(m: Builder) -> Expr:
    """Decompose again under the other model, with plain means for indices."""
    other = remarks.other_model(m.options.model)
    multiplies = m.options.model == "additive"
    unit = Unit.RATIO if multiplies else Unit.VALUE
    value = m.figure
    average = m.unlog(m.base)

    left = _if_other_model_can(m, value / average if multiplies else value - average)
    meaning = f"What the {other} model would leave of the figure."
    ratios = seasons.beside(m, "other_ratio", left, "S × I" if multiplies else "S + I", meaning, unit)

    _, count = seasons.sum_and_count(m, seasons.usable_ratio(m), m["season"], m["season_number"])
    mean = seasons.season_sum(m, ratios) / count
    meaning = f"This season's mean under the {other} model."
    indices = m.column("other_index", mean, "Other model's index", meaning, unit, domain=SEASON)
    index = indices.pick(m["season"])

    missed = _if_other_model_can(m, value - (average * index if multiplies else average + index))
    meaning = f"The same error under the {other} model."
    error = seasons.beside(m, "other_error", missed, "Other model's error", meaning, Unit.VALUE)
    rmse = _if_other_model_can(m, root_mean_square(error))
    meaning = "The same. If it is clearly smaller, this model suits better."
    return m.scalar("other_rmse", rmse, f"{other.capitalize()} model", meaning, Unit.VALUE)


def _if_other_model_can(m: Builder, content: Expr, otherwise: str = "") -> Expr:
    """The rival of the additive model is the multiplicative one, which needs figures above 0."""
    return IF(observations.lowest(m) > 0, content, otherwise) if m.options.model == "additive" else content


def _on_outliers(m: Builder) -> Expr:
    meaning = (
        "Periods far from the trend and season of the rest. Found once, at build time; it does not update."
    )
    named = m.scalar("outlier_periods", Role.TEXT, "Outliers as built", meaning, Unit.TEXT)
    sought = IF(named.eq(remarks.NO_PERIODS), "no-outliers", "outliers")
    return IF(named.eq(remarks.NOT_SOUGHT), "outliers-unsought", sought)


def _on_latest(m: Builder, short: Expr) -> Expr:
    """The status that says whether the latest figure may be a slip in typing.

    A slip would bend any fit toward itself, so this compares changes and uses no fit.
    """
    surprise = seasons.change_surprise(m)
    value = m.figure.all()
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
