"""Reading, recalculating and writing any workbook. Knows nothing of time series."""
