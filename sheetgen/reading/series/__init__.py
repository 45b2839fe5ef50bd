"""Stage 5 of the reader: it takes rows with a position in time and a figure, and gives a `Series`.

`assembly.py` lists the steps in order, and each other module is one step or one kind of doubtful row.
`revision.py` is apart from them: it applies options to a series that has been read already.
"""
