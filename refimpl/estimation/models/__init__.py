"""The papers' method on the equations of any model file: find their drift, correct them, estimate them again."""
