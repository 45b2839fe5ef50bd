"""Numerical routines on plain arrays: recursions, an optimizer and Student's t."""
