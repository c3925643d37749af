"""Tests of independence between residuals."""
