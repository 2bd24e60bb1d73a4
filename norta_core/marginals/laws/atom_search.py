"""Finding the atoms of a distribution that calls itself continuous."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.marginals.laws.atoms import Atoms, atoms_between
from norta_core.marginals.laws.law import Function, Law, cached_by_law

# Every atom this heavy is found. A lighter one moves no correlation by more than its square.
LIGHTEST_ATOM = 1 / 4096
_ROUNDING_IN_PROBABILITY = 1e-9  # A shorter flat stretch is rounding in a far tail.
_HARMLESS_TIES = 1e-7
_TAIL_PROBABILITIES = ndtr(np.arange(-6.0, 6.1, 0.25))


def atoms_of(law: Law) -> Atoms:
    """The atoms of a law that is not discrete."""
    return law.atoms if isinstance(law.atoms, Atoms) else _searched(law)


@cached_by_law(megabytes=1)
def _searched(law: Law) -> Atoms:
    assert law.ppf is not None
    try:
        with quietly():
            if law.atoms == "flats of ppf":
                values, below, through = _flats(law.ppf)
            else:
                values, below, through = _jumps(law.cdf, law.ppf)
            real = through - below > _ROUNDING_IN_PROBABILITY
            values, below, through = values[real], below[real], through[real]
            # An atom within rounding of an end is at that end.
            below[below < 1e-15], through[through > 1 - 1e-15] = 0.0, 1.0
            atoms = atoms_between(values, through - below, ndtri(below), ndtri(through))
            return replace(atoms, unlisted_ties=_unlisted_ties(law.cdf, law.ppf, atoms))
    except (ArithmeticError, RuntimeError, ValueError) as error:
        raise NortaError(
            f"SciPy cannot compute this distribution's cdf and quantiles: {str(error)[:200]}"
        ) from None


def _flats(ppf: Function) -> tuple[Array, Array, Array]:
    """Each value that `ppf` repeats, with the probabilities at which it starts and stops."""
    spacing = LIGHTEST_ATOM / 2
    grid = np.union1d(np.arange(spacing / 2, 1, spacing), _TAIL_PROBABILITIES)
    x = ppf(grid)
    repeats = np.concatenate([[False], (x[1:] == x[:-1]) & np.isfinite(x[1:]), [False]])
    first = np.flatnonzero(~repeats[:-1] & repeats[1:])
    last = np.flatnonzero(repeats[:-1] & ~repeats[1:])
    values = x[first]

    def end_of_flat(inside: Array, outside: Array) -> Array:
        for _ in range(56 if len(values) else 0):
            middle = (inside + outside) / 2
            still_flat = ppf(middle) == values
            inside = np.where(still_flat, middle, inside)
            outside = np.where(still_flat, outside, middle)
        return inside

    before, after = np.append(0, grid)[first], np.append(grid, 1)[last + 1]
    return values, end_of_flat(grid[first], before), end_of_flat(grid[last], after)


def _jumps(cdf: Function, ppf: Function) -> tuple[Array, Array, Array]:
    """Each value at which `cdf` jumps, with the probabilities before and after.

    Heavy intervals are halved until they are light, or have no float left inside. Halving the
    count of floats, and not the length, reaches a jump at 0 in 64 steps.
    """
    inner = np.unique(ppf(np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])))
    margin = np.ptp(inner) + np.abs(inner).max() + 1
    edges = np.concatenate([[inner[0] - margin], inner, [inner[-1] + margin]])
    places, probabilities = _float_places(edges), cdf(edges)
    while True:
        checkpoint()
        heavy = np.flatnonzero(np.diff(probabilities) >= LIGHTEST_ATOM)
        divisible = heavy[places[heavy] + 1 < places[heavy + 1]]
        if not divisible.size:
            break
        left, right = places[divisible], places[divisible + 1]
        middle = (left >> 1) + (right >> 1) + (left & right & 1)
        places = np.insert(places, divisible + 1, middle)
        probabilities = np.insert(probabilities, divisible + 1, cdf(_floats_at(middle)))
    # A cdf written with > jumps just after its atom, and one with ≥ at it: take the rounder side.
    sides = zip(_floats_at(places[heavy + 1]), _floats_at(places[heavy]), strict=True)
    values = np.array([min(pair, key=lambda x: len(repr(x))) for pair in sides], dtype=float)
    return values, probabilities[heavy], probabilities[heavy + 1]


def _float_places(x: Array) -> NDArray[np.int64]:
    """Whole numbers in the order of the floats, with neighbouring floats one apart."""
    magnitudes = np.abs(x).view(np.int64)
    return np.where(x < 0, -magnitudes, magnitudes)


def _floats_at(places: NDArray[np.int64]) -> Array:
    return np.copysign(np.abs(places).view(np.float64), places)


def _unlisted_ties(cdf: Function, ppf: Function, atoms: Atoms) -> float:
    """On an atom of mass p, F(F⁻¹(u)) misses u by p/2 on average; so twice the mean miss is Σp²."""
    probes = (np.arange(32) + np.sqrt(0.5)) / 32
    unlisted = probes[~atoms.locate(ndtri(probes))[1]]
    misses = np.abs(cdf(ppf(unlisted)) - unlisted)
    ties = min(2 * float(np.nansum(misses)) / len(probes), LIGHTEST_ATOM)
    return ties if ties > _HARMLESS_TIES else 0.0
