"""Worked examples of checking another's algorithm."""
