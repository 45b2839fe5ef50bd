"""The classical decomposition as formulas, in the order in which to read it.

moving_average.py estimates the trend-cycle, seasons.py turns the ratios to it into seasonal indices,
and trend.py fits a line to the deseasonalized series. grids.py and cycles.py add what some courses show.
"""
