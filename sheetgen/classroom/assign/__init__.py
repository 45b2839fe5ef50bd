"""A different exercise, and its key, for each student."""
