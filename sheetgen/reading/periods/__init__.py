"""Stage 4: the columns that tell the time become a position in time for each row."""
