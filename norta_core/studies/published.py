"""Figures as the papers printed them, to be shown beside ours and never in their place.

All are for uniform marginals and uniformly drawn targets.
"""

from typing import NamedTuple

from norta_core.marginals import Marginal


def apply_to(marginal: Marginal, measure: str, eta: float) -> bool:
    """Whether an experiment is the published one. Ranks without ties are uniform."""
    if eta != 1 or measure == "kendall" or marginal.has_ties:
        return False
    return measure != "pearson" or marginal.family == "uniform"


class Table1Row(NamedTuple):
    failures: int
    mean_linf: float
    half_width: float


# 2002, Table 1, by dimension: the mean L∞ error after `linf` repair, with its 95% half-width.
TABLE_1_DRAWS = 15_000
TABLE_1 = {
    3: Table1Row(524, 0.0057, 0.0004),
    4: Table1Row(1640, 0.0053, 0.0002),
    5: Table1Row(3271, 0.0049, 0.0001),
    6: Table1Row(4961, 0.0045, 0.0001),
    7: Table1Row(6988, 0.0043, 0.0001),
    8: Table1Row(8826, 0.00414, 0.00005),
    9: Table1Row(10428, 0.00404, 0.00004),
}

# 2003, Table I, by repair and dimension: the largest L∞ error in a sample of 1,000 targets.
MAXIMA_DRAWS = 1000
MAXIMA = {
    "l1": {
        3: 0.04042, 4: 0.04513, 5: 0.05527, 6: 0.06901, 7: 0.07227,
        8: 0.07893, 9: 0.07676, 10: 0.09149, 11: 0.09876,
    },
    "linf": {
        3: 0.01671, 4: 0.01268, 5: 0.01455, 6: 0.01295, 7: 0.01247,
        8: 0.01190, 9: 0.01113, 10: 0.00898, 11: 0.00971,
    },
}  # fmt: skip

# The 2004 thesis, sections 4.2 and 4.5.
JUS_BOUND = 0.01808
EIGEN_MEAN_BOUND = 0.01
LAST_SDP_DIMENSION = 11


class Table31Row(NamedTuple):
    level: int
    determinant: float
    eigenvalue: float


# Thesis Table 3.1: each non-singular defective target on the 0.1 grid, with the smallest level of
# an exact chessboard. Its other 18 such rows are these with signs and order changed.
GRID_DEFECTIVE = 31
GRID_SINGULAR = 6
TABLE_3_1 = {
    (-0.9, -0.6, 0.2): Table31Row(18, 0.0060, 0.0034),
    (-0.9, -0.5, 0.1): Table31Row(11, 0.0200, 0.0105),
    (-0.8, -0.8, 0.3): Table31Row(12, 0.0140, 0.0087),
    (-0.8, -0.5, -0.1): Table31Row(11, 0.0200, 0.0097),
    (-0.8, -0.4, -0.2): Table31Row(10, 0.0320, 0.0151),
    (-0.8, -0.3, -0.3): Table31Row(10, 0.0360, 0.0169),
    (-0.7, -0.7, 0.0): Table31Row(12, 0.0200, 0.0101),
}
LI_HAMMOND = (-0.4, 0.2, 0.8)

# Córdoba et al. (2018): the sizes of the experiments in their sections 4.2 and 5.
ACCEPTANCE_DIMENSION = 1000
TIMED_MATRICES = 5000
TIMED_DIMENSIONS = range(10, 101, 10)
