"""Answers from data: regressions, independence tests, and the estimator built on them."""
