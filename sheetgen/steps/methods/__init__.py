"""The forecast methods as formulas. Each module has `project`; core/methods.py lists them."""
