"""Many series at once: a folder of workbooks with an index, or one workbook with an overview."""
