"""What checks and remarks can say, and their thresholds.

A formula works out a status, and looks its sentence up in the workbook's own table of wording. So the
statuses are part of the file format, and the sentences may change freely.
"""

from sheetgen.core.effects import LARGEST_FACTOR, NATURAL_SECOND, SOUGHT_FROM
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import UNITS, cycle_word, season_word

#: With fewer cycles the seasonal pattern absorbs whatever happened.
FEWEST_CYCLES = 3
#: Errors below this share of the figures' size are rounding.
ROUNDING = 1e-9
#: Added before rounding for a sentence, so that floating point cannot tip a half either way.
NUDGE = 1e-10

_STEP = "in logarithms (as a share, if the model is additive)"
#: Each is an input cell: its value, heading and meaning. Format 1 had the first two in its formulas.
THRESHOLDS = {
    "clearly_smaller": (0.85, "Clearly smaller", "The other model is better below this share of the error."),
    "surprise_times": (4, "Surprise", "The latest change is odd beyond this many times the usual surprise."),
    "season_z": (2.33, "Evidence of a season", "Standard errors of ln F; noise gets there 1 time in 100."),
    "clip_times": (3, "Clip", "Changes are cut to this many times their median size."),
    "bias_limit": (0.08, "Bias", "To miss the latest figures, the fit must be off by this share of them."),
    "one_sided": (0.6, "One-sided", "To miss them, its mean error must also be this share of their MAD."),
    "backtest_limit": (
        1.5,
        "Clearly worse",
        "The back-test fails at this many times seasonal naive's error.",
    ),
    "close_enough": (0.05, "Close enough", "It never fails with an error under this share of the figures."),
    "shift_limit": (0.15, "Shift", f"The least that counts as a lasting shift, {_STEP}."),
    "drop_limit": (0.25, "Drop", f"The least drop at which the latest figure looks incomplete, {_STEP}."),
    "contrast_limit": (0.7, "Second season", "A contrast below this shows a second season."),
    "beyond_noise": (4, "Beyond noise", "A shift or a drop is also this many times the median change."),
}
#: Shifts are sought among this many latest periods, between windows of this many.
RECENT, SHIFT_WINDOW = 60, 8
#: How many warnings a summary spells out.
SHOWN_WARNINGS = 3

#: The mark that sheetgen sets by itself. The back-test, which must not see the later data, passes over it.
AUTO_MARK = "auto"
#: The statuses of the remarks that call for attention. A build and an audit report them as notes.
NOTED_STATUSES = frozenset({"no-season", "other-model", "outliers", "latest-odd"})
#: How the sentence of such a remark starts in a sheet.
NOTE = "Note: "
#: What stands in place of a list of outliers.
NO_PERIODS, NOT_SOUGHT = "none", "not sought"
#: An odd latest figure, in the overview of several series.
FAR_OFF = "Far off"

_AVERAGES = {name: f"a {name}" for name in ("yearly", "quarterly", "monthly", "weekly", "daily")}
_AVERAGES |= {"business": "a daily", "hourly": "an hourly"}


def other_model(model: str) -> str:
    return "multiplicative" if model == "additive" else "additive"


def latest_span(spec: Spec) -> int:
    """How many figures count as the latest: half a year, or whole weeks."""
    if spec.sub_weekly:
        return 168 if spec.frequency == "hourly" else 2 * spec.seasons
    return max(spec.seasons // 2, 2) if spec.seasons > 1 else 3


def enough_history(spec: Spec) -> int:
    return 2 * spec.seasons if spec.short else FEWEST_CYCLES * spec.seasons if spec.seasons > 1 else 8


def shift_stride(spec: Spec) -> int:
    """Days and hours are searched for a shift in whole cycles, so that a weekend is none."""
    return spec.seasons if spec.sub_weekly and spec.decomposed else 1


def contrast_lags(spec: Spec) -> tuple[int, int] | None:
    """To tell a second season that is ignored: whole cycles near its length, and near 0.4 of it."""
    length = NATURAL_SECOND.get(str(spec.frequency), 0)
    if spec.effects.second or length < 2 * spec.seasons or spec.rows < SOUGHT_FROM * length:
        return None
    return spec.seasons * round(length / spec.seasons), spec.seasons * round(0.41 * length / spec.seasons)


def warnings(spec: Spec) -> dict[str, str]:
    """Each warning's code and what it says, the gravest first."""
    takes_events = spec.sub_weekly or spec.frequency == "weekly"
    other = "Look for a change in the data" + (
        "; if it recurs, list it with --events." if takes_events else "."
    )
    if spec.options.forecast != "auto":
        other = "Try --forecast auto."
    said = {
        "negative": "The forecast goes below zero, though no figure does. Use --forecast auto.",
        "incomplete": "The latest figure is far below the ones before, and may be incomplete. "
        + (
            "Complete it, or type x beside it to leave it out."
            if spec.conventions.exclusions
            else "Complete it, or leave it out with --exclude."
        ),
        "misses-latest": f"The fit misses the latest figures, so the forecast starts off wrong. {other}",
        "second-season": "The data have a second season, which this forecast ignores. "
        f"Add --second-period {168 if spec.frequency == 'hourly' else 'year'}, or use --forecast auto.",
        "level-shift": "There is a lasting shift in level. Check that the forecast follows it, "
        "or build with --since from ",
        "backtest": f"In the back-test, repeating the last cycle did clearly better. {other}",
        "short-history": "The history is too short to be sure of its pattern. "
        "Treat the forecast as rough, and add earlier figures if you can.",
        "build-again": "There are now two cycles of figures, enough for seasonal indices. "
        "Build again from this workbook.",
    }
    # A shift needs three periods after it and four before.
    applies = {
        "level-shift": spec.rows // shift_stride(spec) >= 7,
        "backtest": spec.options.holdout,
        "build-again": spec.short,
        "second-season": contrast_lags(spec),
    }
    return {code: sentence for code, sentence in said.items() if applies.get(code, True)}


def _outlook(spec: Spec) -> dict[str, str]:
    unit, horizon = UNITS.get(str(spec.frequency), "period"), spec.options.horizon
    span = f"Over the next {horizon:,} {unit}s" if horizon > 1 else f"In the next {unit}"
    last = (
        f"the last {cycle_word(spec.frequency, spec.seasons).lower()}"
        if spec.seasons > 1
        else "the last figure"
    )
    season = season_word(spec.frequency, spec.seasons).lower()
    like = "" if spec.seasons == 1 else f", {season} for {season}"
    return {
        "outlook": f"{span}, expect {_AVERAGES.get(str(spec.frequency), 'an')} average of "
        if horizon > 1
        else f"{span}, expect ",
        "above": f"% above {last}{like}.",
        "below": f"% below {last}{like}.",
        "level": f"level with {last}{like}.",
    }


def wording(spec: Spec) -> dict[str, str]:
    """The sentence for each status."""
    other = other_model(spec.options.model)
    return {
        "sound": "all checks pass, so the workings are sound",
        "data": "a row is skipped or holds text" if spec.rolling else "a data cell is blank or text",
        "length": f"fewer than {spec.fewest} figures",
        "room": "the sheet is full; build a new one",
        "positive": "a shut season has a figure, or an open one has none; leave it out or build again"
        if spec.shut
        else "a figure is zero or negative; leave it out, or use the additive model",
        "marks": "the periods that are left out leave a season with nothing; clear a mark",
        "events": "an event lacks its first date, has a date as text, ends before it starts "
        f"or has a factor over {LARGEST_FACTOR}, or a row was inserted or deleted",
        "dates": "the dates are out of order, or the first or last is wrong",
        "parameters": "a forecast parameter is out of range",
        "indices": "the indices do not add up",
        "rebuild": "the steps do not cross-foot; a formula has been typed over",
        "fit": "the forecast is fit to use, as far as the data can tell",
        "unfit": "the forecast is not fit to use as it stands",
        "unjudged": "the forecast cannot be judged until the checks pass",
        **warnings(spec),
        **({"best": "Best on the held-out periods, by MAD: "} if spec.conventions.compare else {}),
        **_outlook(spec),
        "seasonal": "The series is seasonal.",
        "no-season": f"{NOTE}The series shows no seasonality. Its indices may be noise.",
        "season-untested": "Seasonality is not tested with under three cycles.",
        "model-fits": f"The {other} model would not fit clearly better.",
        "other-model": f"{NOTE}The {other} model suits this series better. Try --model {other}.",
        "only-additive": "Only the additive model takes figures of zero or less.",
        "model-untested": "The models are not compared with under three cycles.",
        "no-outliers": "There were no outliers in the data as built"
        + (", other than any that are left out." if spec.excluding else "."),
        "outliers": f"{NOTE}Outliers in the data as built: ",
        "outliers-unsought": "Outliers were not sought, as there were under three cycles.",
        "latest-usual": "The latest figure is in line with the earlier ones.",
        "latest-odd": f"{NOTE}The latest change is far from that of a cycle before. Check the latest figure.",
        "latest-untested": "The latest figure is not tested with under three cycles.",
    }
