"""Simulated data, a different exercise for each student, and grading."""
