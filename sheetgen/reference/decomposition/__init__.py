"""The classical decomposition in NumPy: moving average, ratios, indices, trend and cycle."""
