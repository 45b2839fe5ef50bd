"""Many series at once: it takes a source that holds several, and gives workbooks and a report on each.

Start at `many.build_many`. `folder` writes a workbook for each series, with an `index`. `combined` writes one
workbook for them all, with an `overview`. A series that fails never stops the others.
"""
