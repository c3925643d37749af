"""Formulas about forms: how a Python function becomes one, and what one means."""
