"""Stochastic runs: what is drawn, and the quantiles that come of it."""
