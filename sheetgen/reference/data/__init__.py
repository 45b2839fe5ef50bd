"""The observations in NumPy: filled gaps, periods that are left out, outliers and simulated series."""
