"""What a review found, as a Python object, a report workbook or a rebuilt workbook."""
