"""From a series, a template and options to a proved workbook in a file.

In order: screening.py finds what is unusual in the data, resolve.py makes the Spec, prepare.py works it out
and lays it out, proof.py compares the formulas with NumPy, and output.py writes the file.
"""
