"""Expression trees over named blocks of cells, and their A1 text. Time series play no part here."""
