"""Opening a workbook, and finding the blueprint and the blocks of one that sheetgen wrote."""
