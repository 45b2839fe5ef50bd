"""How good a forecast is, as formulas: measures of error, the back-test and the comparison of methods."""
