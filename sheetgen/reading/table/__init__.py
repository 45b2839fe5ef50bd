"""Stage 3: takes a grid, and gives the tables in it, each as named columns with a row for every observation.

A `Scan` holds the kind of every cell. `across` finds the tables whose periods run along a row, and `down`
finds the rest. `value_columns` then says which columns could be the series, and `measures` reads one of them.
"""
