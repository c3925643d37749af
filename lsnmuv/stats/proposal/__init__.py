"""The likelihood search that tells the guided search where to look."""
