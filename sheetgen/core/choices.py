"""The words that options accept. Free of numeric libraries, so that help can list them."""

MODELS = ("auto", "multiplicative", "additive", "log")
MOVING_AVERAGES = ("centered", "equal")
AVERAGES = ("mean", "medial", "median")
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = ("linear", "exponential", "quadratic")
FORECASTS = (*CURVES, "naive", "ses", "theta", "damped", "arima", "auto")
#: Forecasts whose formulas can wait for figures in spare rows.
ROLLING_FORECASTS = ("linear", "naive", "ses", "theta", "damped", "auto")
#: Where smoothing parameters are sought. A trend that chases the last few errors forecasts badly.
SMOOTHING_BOUNDS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}
EXAMPLES = ("gap", "tasty-cola", "takings")
