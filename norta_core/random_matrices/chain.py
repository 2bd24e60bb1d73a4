"""One Metropolis chain as Córdoba et al. run it, and the diagnostics that show how it mixes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.random import Generator
from scipy import fft

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices.factors import (
    batch_size,
    diagonals,
    normal_triangles,
    products,
    squared_lengths,
)
from norta_core.random_matrices.laws import checked_law, checked_size, number_between
from norta_core.random_matrices.metropolis import (
    accepts,
    check_metropolis,
    propose_diagonals,
    row_targets,
    tuned_steps,
)

PUBLISHED_STEP = 0.01
PUBLISHED_BURN_IN = 1000
MAX_STEPS = 10_000_000
MAX_SURFACE_PROPOSALS = 100_000_000
_NOISE_VALUES = 2**16  # Drawn at a time. Changing it changes seeded chains.


@dataclass(frozen=True, eq=False)
class MetropolisChain:
    """Successive states of one chain, as `metropolis_chain` returns them.

    Each row of the Cholesky factor has a chain of its own. Arrays by row follow the paper's
    numbers, i = 1 … d − 1.

    Attributes
    ----------
    matrices : ndarray of shape (size, d, d)
    steps : ndarray of shape (d − 1,)
        The step size σ of each row.
    acceptance : ndarray of shape (d − 1,)
        The share of each row's proposals that were accepted after the burn-in.

    Examples
    --------
    >>> metropolis_chain(3, 100, seed=1).traces.shape
    (100, 2)
    """

    matrices: Array
    steps: Array
    acceptance: Array

    @property
    def traces(self) -> Array:
        """Shape (size, d − 1): for each row, the one correlation that depends on that row alone."""
        return self.matrices[:, :0:-1, 0]

    @cached_property
    def autocorrelation(self) -> Array:
        """Shape (size, d − 1): of each trace, at lags 0 … size − 1."""
        return autocorrelation(self.traces)

    @property
    def effective_size(self) -> Array:
        """For each trace, how many independent draws would estimate its mean as well."""
        return effective_size(self.autocorrelation)


def metropolis_chain(
    d: int,
    size: int,
    *,
    step: float | None = PUBLISHED_STEP,
    burn_in: int = PUBLISHED_BURN_IN,
    thin: int = 1,
    eta: float = 1.0,
    seed: Seed = None,
) -> MetropolisChain:
    """Successive correlation matrices from one Metropolis chain, with its diagnostics.

    The defaults are the published settings, whose draws are nearly identical: read
    `.effective_size` before using them. For independent draws use `random_correlation`.

    Parameters
    ----------
    d : int
        The number of variables, at least 2.
    size : int
        How many states to keep, at least 2.
    step : float from 10⁻⁶ to 1,000, or None
        The standard deviation σ of a proposed move. None tunes it for each row.
    burn_in : int
        How many steps to discard first.
    thin : int
        Keep one state in this many.
    eta : float, from 0.5 to 10⁶
        As in `random_correlation`.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same draws.

    Returns
    -------
    MetropolisChain

    Raises
    ------
    NortaError
        If an argument is out of range.
    LimitError
        Past 10 million steps, or 250 million values.

    References
    ----------
    Córdoba, Varando, Bielza and Larrañaga (2018), *A fast Metropolis-Hastings method for generating
    random correlation matrices*, Algorithm 2.

    Examples
    --------
    >>> bool(metropolis_chain(3, 2000, seed=1).effective_size.max() < 20)
    True
    """
    d, eta = checked_law(d, eta, least=2)
    check_metropolis(eta)
    size = checked_size(d, size, least=2)
    burn_in, thin = whole_number(burn_in, "The burn-in"), whole_number(thin, "`thin`", least=1)
    if burn_in + size * thin > MAX_STEPS:
        raise LimitError(
            f"A chain of {brief(burn_in + size * thin)} steps is past the limit of {MAX_STEPS:,}."
        )
    steps = tuned_steps(d, eta) if step is None else np.full(d - 1, _checked_step(step))
    factors = np.zeros((size, d, d))
    factors[:, 0, 0] = 1
    accepted = np.zeros(d - 1)
    walk = islice(_walk(d, eta, steps, generator(seed)), burn_in, burn_in + size * thin)
    for count, (rows, moved) in enumerate(walk):
        factors[count // thin, 1:] = rows
        accepted += moved
    # Each batch of factors is overwritten by its matrices, which halves the memory.
    for start in range(0, size, batch_size(d)):
        checkpoint()
        batch = factors[start : start + batch_size(d)]
        batch[:] = products(batch)
    # The paper numbers the rows from the other end.
    return MetropolisChain(factors, steps[::-1], accepted[::-1] / (size * thin))


def acceptance_surface(
    d: int, steps: Sequence[float], *, proposals: int = 1000, eta: float = 1.0, seed: Seed = None
) -> Array:
    """The share of moves that a Metropolis chain accepts, by step size and row.

    Parameters
    ----------
    d : int
        The number of variables, at least 2.
    steps : sequence of float
        Step sizes σ, each from 10⁻⁶ to 1,000.
    proposals : int
        Moves tried for each rate. They start at exact draws, so no burn-in blurs it.
    eta : float, from 0.5 to 10⁶
        As in `random_correlation`.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same draws.

    Returns
    -------
    ndarray of shape (len(steps), d − 1)
        The columns are the paper's rows i = 1 … d − 1.

    Raises
    ------
    NortaError
        If an argument is out of range.
    LimitError
        Past 10⁸ proposals in all.

    References
    ----------
    Córdoba, Varando, Bielza and Larrañaga (2018), *A fast Metropolis-Hastings method for generating
    random correlation matrices*, figures 1 and 2.

    Examples
    --------
    >>> small, large = acceptance_surface(5, [0.01, 1.0], seed=1)
    >>> bool((small > large).all())
    True
    """
    d, eta = checked_law(d, eta, least=2)
    check_metropolis(eta)
    proposals = whole_number(proposals, "The number of proposals", least=1)
    if np.ndim(steps) != 1:
        raise NortaError(f"The step sizes must be a list of numbers, not {brief(steps)}.")
    if proposals * d * max(len(steps), 10) > MAX_SURFACE_PROPOSALS:
        raise LimitError(
            f"{brief(proposals)} proposals for each row and step size is past the limit of "
            f"{MAX_SURFACE_PROPOSALS:,} in all."
        )
    rng = generator(seed)
    off_diagonal, power = row_targets(d, eta)
    current = np.sqrt(rng.beta((power + 1) / 2, off_diagonal / 2, (proposals, d - 1)))
    rates = np.empty((len(steps), d - 1))
    for rate, step in zip(rates, steps, strict=True):
        checkpoint()
        proposed = propose_diagonals(
            current, off_diagonal, np.full(d - 1, _checked_step(step)), rng
        )
        rate[::-1] = accepts(proposed, current, power, rng).mean(axis=0)
    return rates


def autocorrelation(traces: Array) -> Array:
    """Of each column, about the true mean of 0.

    Centring on the sample mean would flatter a chain that has stayed in one corner.
    """
    length = fft.next_fast_len(2 * len(traces), real=True)
    spectrum = np.abs(fft.rfft(traces, length, axis=0)) ** 2
    covariance = fft.irfft(spectrum, length, axis=0)[: len(traces)]
    return covariance / covariance[0]


def effective_size(correlations: Array) -> Array:
    """Geyer's initial monotone sequence estimate, from the columns of `autocorrelation`."""
    size = len(correlations)
    # The sums Γₘ = ρ₂ₘ + ρ₂ₘ₊₁ of a reversible chain are positive and falling, so anything else is
    # noise and is cut off. The autocorrelation time is 1 + 2Σρₖ = 2ΣΓₘ − 1.
    sums = correlations[: size - 1 : 2] + correlations[1::2]
    autocorrelation_time = 2 * np.minimum.accumulate(sums).clip(min=0).sum(axis=0) - 1
    return size / np.maximum(autocorrelation_time, 1)


def _checked_step(step: float) -> float:
    return number_between(step, "The step size", 1e-6, 1000)


def _walk(d: int, eta: float, steps: Array, rng: Generator) -> Iterator[tuple[Array, Mask]]:
    """Rows 2 … d of L after each step, and which of them moved."""

    def noise(count: int) -> Array:
        triangles = normal_triangles(d, count, rng)
        diagonals(triangles)[:] = rng.standard_normal((count, d))
        return triangles[:, 1:]

    def unit(rows: Array) -> Array:
        return rows / np.sqrt(squared_lengths(rows))[:, None]

    _, power = row_targets(d, eta)
    rows = unit(noise(1)[0])
    rows *= np.sign(rows.diagonal(1))[:, None]
    while True:
        checkpoint()
        for move in noise(math.ceil(_NOISE_VALUES / d**2)) * steps[:, None]:
            proposed = unit(rows + move)
            moved = accepts(proposed.diagonal(1), rows.diagonal(1), power, rng)
            rows = np.where(moved[:, None], proposed, rows)
            yield rows, moved
