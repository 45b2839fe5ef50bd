"""Turns a template and the steps' blocks into an .xlsx file.

In order: template_file.py reads the template, choosing.py and selection.py settle which blocks go on
which sheet, layout.py gives them addresses, and writer.py writes the file.
"""
