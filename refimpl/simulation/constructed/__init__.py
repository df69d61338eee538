"""Data that nobody observed: balanced-growth baselines, and a history for the examples."""
