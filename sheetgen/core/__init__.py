"""Small frozen values, and the constants that the formulas and the reference must share.

Every other part imports from here. Only series.py and spans.py load NumPy, so help can import the rest.
"""
