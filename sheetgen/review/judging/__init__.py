"""Deciding which of the recognized cells are wrong, why, and what that costs."""
