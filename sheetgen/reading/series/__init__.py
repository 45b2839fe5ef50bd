"""Stage 5: rows with a position in time and a number become one value for each period."""
