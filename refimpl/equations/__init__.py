"""The published equations as plain numpy functions: one module a paper or release."""
