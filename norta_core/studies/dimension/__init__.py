"""Experiments on random targets, repeated for each number of variables."""
