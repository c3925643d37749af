"""What an oracle's answers reveal about a graph."""
