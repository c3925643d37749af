"""One variable given its parents: the bases, the fit and the noise law."""
