"""Sampling designs, matched rows, and checks of samples."""
