"""Graphs and results in each file format."""
