"""Workbooks that we write: models as live formulas, LAMBDAs, examples and a self-test."""
