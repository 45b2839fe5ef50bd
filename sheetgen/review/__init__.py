"""Workbooks that people made by hand: find the method in them, and check each step of it."""
