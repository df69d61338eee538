"""Periods, databanks, and the rules by which an equation gets its inputs from them."""
