"""Tables and graphs, in and out."""
