"""Stage 2: any container becomes rectangles of text."""
