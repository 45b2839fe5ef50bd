"""What checks and remarks can say, and their thresholds.

A formula works out a status, and looks its sentence up in the workbook's own table of wording. So the
statuses are part of the file format, and the sentences may change freely.
"""

from sheetgen.core.spec import Spec

#: With fewer cycles the seasonal pattern absorbs whatever happened.
FEWEST_CYCLES = 3
#: The other model suits better when its errors are below this share of the chosen model's.
CLEARLY_SMALLER = 0.85
#: The latest change is odd when it differs from that of a cycle before by this many times the usual.
SURPRISE = 4
#: Errors below this share of the figures' size are rounding.
ROUNDING = 1e-9

#: How a remark starts if it calls for attention. Those are also printed.
NOTE = "Note: "
#: What stands in place of a list of outliers.
NO_PERIODS, NOT_SOUGHT = "none", "not sought"
#: An odd latest figure, in the overview of several series.
FAR_OFF = "Far off"

OVERVIEW_WORDING = {
    "sound": "all checks pass",
    "series": "a series fails one of its own checks",
    "moved": "a series' dates have moved; build a new workbook",
}


def other_model(model: str) -> str:
    return "multiplicative" if model == "additive" else "additive"


def wording(spec: Spec) -> dict[str, str]:
    """The sentence for each status."""
    other = other_model(spec.options.model)
    return {
        "sound": "all checks pass",
        "data": "a row is skipped or holds text" if spec.rolling else "a data cell is blank or text",
        "length": f"fewer than {spec.fewest} figures",
        "room": "the sheet is full; build a new one",
        "positive": "a figure is zero or negative, which needs the additive model",
        "dates": "the dates are out of order, or the first or last is wrong",
        "parameters": "a forecast parameter is out of range",
        "indices": "the indices do not add up",
        "rebuild": "the components do not rebuild the data",
        "seasonal": "The series is seasonal by the autocorrelation test.",
        "no-season": f"{NOTE}The series shows no seasonality by the autocorrelation test. Its indices may be "
        "noise, unless a steep trend or few cycles hide the season.",
        "season-untested": "Seasonality is not tested with under three cycles.",
        "model-fits": f"The {other} model would not fit clearly better.",
        "other-model": f"{NOTE}The {other} model suits this series better. Try --model {other}.",
        "only-additive": "Only the additive model takes figures of zero or less.",
        "model-untested": "The models are not compared with under three cycles.",
        "no-outliers": "There were no outliers in the data as built.",
        "outliers": f"{NOTE}Outliers in the data as built: ",
        "outliers-unsought": "Outliers were not sought, as there were under three cycles.",
        "latest-usual": "The latest figure is in line with the earlier ones.",
        "latest-odd": f"{NOTE}The latest change is far from that of a cycle before. Check the latest figure.",
        "latest-untested": "The latest figure is not tested with under three cycles.",
    }
