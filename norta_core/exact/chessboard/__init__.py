"""Chessboard distributions: probabilities on the cells of a grid (Ghosh 2004)."""
