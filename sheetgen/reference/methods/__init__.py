"""The forecast methods in NumPy. Each module has `fit` and `project`; core/forecast_methods.py lists them."""
