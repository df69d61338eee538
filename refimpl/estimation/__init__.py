"""Estimation, trend correction, and the check of the printed figures."""
