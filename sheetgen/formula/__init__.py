"""Expression trees over named blocks of cells, and their A1 text. Knows nothing of time series."""
