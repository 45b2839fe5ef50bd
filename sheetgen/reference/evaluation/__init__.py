"""How good a forecast is, in NumPy: measures of error, the back-test and the comparison of methods."""
