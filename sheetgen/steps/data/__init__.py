"""The observations as formulas: filled gaps, periods that are left out, and simulated series."""
