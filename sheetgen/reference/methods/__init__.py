"""The forecast methods in NumPy. Each module has `fit` and `project`; core/methods.py lists them."""
