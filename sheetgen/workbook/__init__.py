"""From a template and the method's blocks to addresses, and from addresses to an .xlsx file."""
