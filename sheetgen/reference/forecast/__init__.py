"""What all forecast methods share, in NumPy: the season that is put back, and the totals."""
