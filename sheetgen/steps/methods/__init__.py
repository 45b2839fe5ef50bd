"""The forecast methods as formulas, a module for each family. docs/forecasts.md describes them.

core/forecast_methods.py says which module a method is in. That module's `project` takes the builder,
adds the method's workings, and gives a `Projection` for forecast/recomposition.py to finish.
"""
