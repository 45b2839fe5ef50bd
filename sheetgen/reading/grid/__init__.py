"""Stage 2: takes text, a workbook or Python objects, and gives rectangles of text, each a `Grid`.

Later stages see only grids, and so treat all sources alike. Start at `delimited` for text, at `workbooks` for
.xlsx, .xls and .ods, and at `objects` for lists, arrays and pandas.
"""
