"""The classical decomposition as formulas: moving average, ratios, indices, trend and cycle."""
