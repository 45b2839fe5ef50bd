"""The calendar as formulas: periods and seasons, holidays, events, trading days and a second season."""
