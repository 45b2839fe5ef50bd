"""Stage 4 of the reader: it takes a table, and gives each row a position in time.

`time_fields.py` finds the columns that tell the time. `placement.py` turns them into an `Axis`, by way of
`Stamps`, which are their labels taken apart. `spacing.py` and `regularity.py` cut time into periods, and
`spans.py` reads the one period that an option such as --since names.
"""
