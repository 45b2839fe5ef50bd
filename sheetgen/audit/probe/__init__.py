"""Judging a rewritten formula by what it does."""
