"""The classical decomposition in NumPy. classical.py runs it, and the other modules are its steps."""
