"""Recognizing each step of a classical decomposition among a hand-made workbook's cells."""
