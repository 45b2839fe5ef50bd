"""Auditing a workbook that sheetgen built: verify and explain."""
