"""What all forecast methods share, as formulas: the season that is put back, and the totals."""
