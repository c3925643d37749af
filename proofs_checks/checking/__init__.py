"""The bounded checker: its runner, its stages and its tallies."""
