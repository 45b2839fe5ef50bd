"""What an audit found, as a Python object, as text and as a report workbook."""
