"""From a bank as it is to a forecast, and what can be said of it: back-tests, decompositions and valuations."""
