"""The forecast methods as formulas. Each module has `project`; core/forecast_methods.py lists them."""
