"""Reordering each variable's values as little as possible, until the rows have set correlations."""
