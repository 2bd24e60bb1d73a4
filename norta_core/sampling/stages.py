"""The three stages of NORTA for one pair, to be drawn side by side."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from norta_core._support.matrices import Array
from norta_core.marginals import Marginal

POINTS = 512
_FEW_VALUES = 30
_SHAKE = 0.2  # As a share of the smallest gap between two values.


@dataclass(frozen=True)
class Stages:
    """Arrays of shape (2, points); a column is the same draw at each stage."""

    z: Array
    u: Array
    x: Array


def pair_stages(a: Marginal, b: Marginal, normal: float) -> Stages:
    """The underlying noise is always the same, so the points glide as `normal` changes."""
    first, other = _noise()
    z = np.array([first, normal * first + np.sqrt(1 - normal**2) * other])
    return Stages(z, ndtr(z), np.array([a.from_normal(z[0]), b.from_normal(z[1])]))


def scattered(x: Array) -> Array:
    """`x` with the ties of any few-valued row moved slightly apart, for display."""
    x = x.copy()
    shakes = np.random.default_rng(0).uniform(-_SHAKE, _SHAKE, x.shape)
    for row, shake in zip(x, shakes, strict=True):
        values = np.unique(row)
        if 1 < len(values) <= _FEW_VALUES:
            row += shake * np.diff(values).min()
    return x


@cache
def _noise() -> Array:
    return ndtri(qmc.Sobol(2, rng=0).random(POINTS)).T
