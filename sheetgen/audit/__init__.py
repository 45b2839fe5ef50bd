"""Auditing a workbook that sheetgen built, also after people have edited it.

The workbook's blueprint says what each cell should hold. `verify` compares every cell with that and with
NumPy, and `explain` says how one cell's value comes about.
"""
