"""Long tables of several series."""

import numpy as np
import pandas as pd


def store(name, n=12, start="2020-01-01", frequency="QS", period=4):
    """Figures that depend on the name alone, with a trend, a season and noise."""
    rng = np.random.default_rng([*name.encode()])
    season = rng.uniform(0.7, 1.3, period)[np.arange(n) % period]
    sales = 100 * np.linspace(1, 1.5, n) * season * rng.lognormal(0, 0.03, n)
    dates = pd.date_range(start, periods=n, freq=frequency)
    return pd.DataFrame({"Date": dates, "Store": name, "Sales": sales.round(2)})


def panel(*stores):
    return pd.concat([store(one) if isinstance(one, str) else one for one in stores], ignore_index=True)
