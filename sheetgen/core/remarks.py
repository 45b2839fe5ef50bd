"""What the diagnostics can say, and their thresholds. What starts with "Note: " is also printed."""

#: With fewer cycles the seasonal pattern absorbs whatever happened.
FEWEST_CYCLES = 3
#: The other model suits better when its errors are below this share of the chosen model's.
CLEARLY_SMALLER = 0.85
#: The latest change is odd when it differs from that of a cycle before by this many times the usual.
SURPRISE = 4
#: Errors below this share of the figures' size are rounding.
ROUNDING = 1e-9

SEASONAL = "The series is seasonal by the autocorrelation test."
NOT_SEASONAL = (
    "Note: The series shows no seasonality by the autocorrelation test. Its indices may be noise, "
    "unless a steep trend or few cycles hide the season."
)
UNTESTED = "Seasonality is not tested with under three cycles."

NOT_COMPARED = "The models are not compared with under three cycles."
ONLY_ADDITIVE = "Only the additive model takes figures of zero or less."

#: What stands in place of a list of outliers.
NO_PERIODS, NOT_SOUGHT = "none", "not sought"
OUTLIERS = "Note: Outliers in the data as built: "
NO_OUTLIERS = "There were no outliers in the data as built."
OUTLIERS_NOT_SOUGHT = "Outliers were not sought, as there were under three cycles."

LATEST_ODD = "Note: The latest change is far from that of a cycle before. Check the latest figure."
#: The same in a word, for the overview of several series.
FAR_OFF = "Far off"
LATEST_USUAL = "The latest figure is in line with the earlier ones."
LATEST_UNTESTED = "The latest figure is not tested with under three cycles."


def other_model(model: str) -> str:
    return "multiplicative" if model == "additive" else "additive"


def on_model(model: str, other_is_better: bool) -> str:
    other = other_model(model)
    if other_is_better:
        return f"Note: The {other} model suits this series better. Try --model {other}."
    return f"The {other} model would not fit clearly better."
