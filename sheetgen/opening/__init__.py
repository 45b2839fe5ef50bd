"""The one way to open a workbook, and to find the blueprint and the blocks of one that sheetgen wrote.

`workbook.py` reads the file and finds its blueprint, `blueprint.py` loads that, and `anchors.py` says where
each block lies. They only tell what is there. Each command decides for itself what to do about a fault.
"""
