"""The live checks of the workings, and the warnings and remarks on the data, as formulas."""
