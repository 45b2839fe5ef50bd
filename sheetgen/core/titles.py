"""The words that a blank workbook starts with, which its formulas and their reference must agree on."""

#: What the figures are called while their heading is empty.
UNNAMED = "Figures"
