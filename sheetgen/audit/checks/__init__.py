"""What can be told of a workbook without trying its formulas."""
