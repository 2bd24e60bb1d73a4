"""Random, Sobol and Latin hypercube draws of normal scores, a block of rows at a time."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from norta_core._support.arguments import Seed, generator
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.sampling.latin import latin_blocks

DESIGN_TITLES = {
    "random": "Random",
    "lhs": "Latin hypercube",
    "sobol": "Sobol",
    "matched": "Matched rows",
}
DESIGNS = tuple(DESIGN_TITLES)
_SOBOL_BITS = 52

# From independent standard normals (inputs, rows) to dependent ones (d, rows).
Copula: TypeAlias = Callable[[Array], Array]


def score_blocks(copula: Copula, inputs: int, n: int, seed: Seed, design: str) -> Iterator[Array]:
    """Arrays of shape (d, rows) with n rows in all. Their sizes depend only on the arguments.

    For `matched`, they are the Latin hypercube that matching starts from.
    """
    rng = _sobol_generator(seed) if design == "sobol" else generator(seed)
    # Long enough to repay NumPy's overhead, short enough to stay in cache; a power of 2 for Sobol.
    block_rows = 2 ** int(np.clip(np.log2(2**21 / inputs), 11, 14))

    def random_blocks(count: int, source: np.random.Generator) -> Iterator[Array]:
        for rows in _block_sizes(count, block_rows):
            yield copula(source.standard_normal((rows, inputs)).T)

    def sobol_blocks() -> Iterator[Array]:
        engine = qmc.Sobol(inputs, bits=_SOBOL_BITS, rng=rng)
        half_step = 2.0 ** -(_SOBOL_BITS + 1)  # Keeps a point off 0, whose normal score is −∞.
        for rows in _block_sizes(n, block_rows):
            power_of_two = 1 << (rows - 1).bit_length()
            points = engine.random(power_of_two)[:rows]
            yield copula(ndtri(points + half_step).T)

    if design == "sobol":
        return sobol_blocks()
    if design in ("lhs", "matched"):
        return latin_blocks(random_blocks, inputs, n, rng)
    return random_blocks(n, rng)


def _block_sizes(n: int, block_rows: int) -> Iterator[int]:
    for start in range(0, n, block_rows):
        checkpoint()
        yield min(block_rows, n - start)


def _sobol_generator(seed: Seed) -> np.random.Generator:
    """A generator of its own for SciPy's Sobol engine.

    The engine ignores a generator's state. It spawns a child of the seed sequence behind it, and
    so gives other points each time for one `SeedSequence`, and for a generator that was restored.
    """
    if isinstance(seed, np.random.SeedSequence):
        unspawned = np.random.SeedSequence(
            seed.entropy, spawn_key=seed.spawn_key, pool_size=seed.pool_size
        )
        return generator(unspawned)
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.RandomState):
        return np.random.default_rng(generator(seed).integers(2**63, size=4))
    return generator(seed)
