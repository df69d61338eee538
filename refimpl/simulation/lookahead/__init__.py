"""Models that read leads of endogenous series."""
