"""`explore`: a search for the rules that identify a feature."""
