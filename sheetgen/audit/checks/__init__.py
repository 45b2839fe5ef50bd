"""The checks of a built workbook that need no trial of its formulas: layout, contents, inputs and dates."""
