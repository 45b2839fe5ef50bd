"""The calendar in NumPy: periods and seasons, holidays, events, trading days and a second season."""
