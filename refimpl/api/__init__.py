"""The public layer: one typed function or class for each job, and its result. The front ends stand on it."""
