"""The forecast methods in NumPy. core/forecast_methods.py says which module each `--forecast` uses.

A method has `fit`, which chooses its parameters at build time, and `project`, which runs it with the
parameters as they stand. docs/forecasts.md describes them for users.
"""
