"""Reading, recalculating and writing any workbook. Nothing here knows of time series."""
