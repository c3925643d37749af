"""Verdicts, and how they are told: as text, JSON, HTML and pytest files."""
