"""Models: joint distributions with a spec's marginals, ready to sample."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import Seed, one_of, whole_number
from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, checked_matrix, read_only, smallest_eigenvalue
from norta_core._support.wording import number
from norta_core.errors import LimitError, NortaError
from norta_core.repair import RepairResult
from norta_core.sampling.designs import DESIGNS, score_blocks
from norta_core.spec import Spec

# A singular matrix that was printed to six decimals can have an eigenvalue this far below zero.
_ROUNDED_EIGENVALUE = 1e-5
_NEGLIGIBLE_EIGENVALUE = 1e-10  # Dropping it moves no correlation by as much as 1e-9.
_ZERO_EIGENVALUE = 1e-13  # Relative to the largest: below this, an eigenvalue is rounding noise.


class Model(ABC):
    """A copula joined to the spec's marginals. A subclass supplies the copula."""

    spec: Spec
    description: str  # How it was made, in a few words.
    inputs: int  # Independent standard normals that one row consumes.

    @abstractmethod
    def normal_scores(self, noise: Array) -> Array:
        """From independent standard normals (inputs, rows) to dependent ones (d, rows)."""

    @abstractmethod
    def _achieved(self) -> Array: ...

    @cached_property
    def achieved(self) -> Array:
        """The (d, d) correlations that this distribution really has, in the spec's measure."""
        return read_only(self._achieved())

    @property
    def worst_error(self) -> float:
        """The largest distance of an achieved correlation from its target."""
        return float(np.abs(self.achieved - self.spec.correlation).max())

    @property
    def worst_pair(self) -> tuple[int, int]:
        """The variables whose correlation has that error."""
        return divmod(int(np.abs(self.achieved - self.spec.correlation).argmax()), self.spec.d)

    def sample(self, n: int, seed: Seed = None, design: str = "random") -> Array:
        """An (n, d) array of draws.

        `design` is `random`, `lhs` (each column has one value in each of n equally likely strata)
        or `sobol` (scrambled; best balanced when n is a power of 2).
        """
        blocks = self.blocks(n, seed, design)
        try:
            samples = np.empty((int(n), self.spec.d))
        except (MemoryError, ValueError):
            raise LimitError(
                f"{int(n):,} rows do not fit in memory; stream them with `blocks`."
            ) from None
        filled = 0
        for block in blocks:
            samples[filled : filled + len(block)] = block
            filled += len(block)
        return samples

    def blocks(self, n: int, seed: Seed = None, design: str = "random") -> Iterator[Array]:
        """The very rows of `sample`, as consecutive (rows, d) arrays, in flat memory."""
        n, design = whole_number(n, "The number of rows"), one_of(design, DESIGNS, "design")
        scores = score_blocks(self.normal_scores, self.inputs, n, seed, design)
        transforms = [variable.fast_transform() for variable in self.spec.marginals]

        def values(z: Array) -> Array:
            block = np.empty(z.shape)
            for i, transform in enumerate(transforms):
                block[i] = transform(z[i])
            return block.T

        return map(values, scores)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}, {self.spec.d} variables>"


class NortaModel(Model):
    """X = F⁻¹(Φ(Z)), where Z is normal with the correlation matrix `sigma_z`."""

    def __init__(self, spec: Spec, sigma_z: ArrayLike, repair: RepairResult | None = None) -> None:
        self.spec, self.inputs = spec, spec.d
        self.sigma_z, self.repair = read_only(_checked_normal_matrix(sigma_z, spec)), repair
        self.description = f"NORTA with the {repair.method} repair" if repair else "NORTA"

    @property
    def lambda_z(self) -> Array:
        """The normal correlations that match the target pair by pair."""
        return self.spec.matching.lambda_z

    def normal_scores(self, noise: Array) -> Array:
        z = self._root @ noise
        copies, originals = self._twins
        z[copies] = np.sign(self.sigma_z[copies, originals])[:, None] * z[originals]
        return z

    def _achieved(self) -> Array:
        return self.spec.matcher.induce(self.sigma_z)

    @cached_property
    def _root(self) -> Array:
        return _symmetric_root(self.sigma_z)

    @cached_property
    def _twins(self) -> tuple[np.ndarray, np.ndarray]:
        """Variables at correlation ±1 with an earlier one, which are copied bit for bit."""
        first = np.argmax(np.abs(self.sigma_z) >= 1 - 1e-15, axis=1)
        copies = np.flatnonzero(first < np.arange(self.spec.d))
        return copies, first[copies]


def _checked_normal_matrix(matrix: ArrayLike, spec: Spec) -> Array:
    """The correlations that normal variables will really have, when asked for `matrix`."""
    checked = checked_matrix(matrix, spec.names)
    smallest = smallest_eigenvalue(checked)
    if smallest < -_ROUNDED_EIGENVALUE:
        raise NortaError(
            "No normal variables have these correlations: the matrix has the negative eigenvalue "
            f"{number(smallest)}. Use `fit`, which repairs it, or `repair_matrix`."
        )
    if smallest < -_NEGLIGIBLE_EIGENVALUE:
        root = _symmetric_root(checked)
        return checked_matrix(root @ root.T)
    return checked


def _symmetric_root(matrix: Array) -> Array:
    """A square root with rows of unit length, so that every normal variable has variance 1.

    The symmetric root exists for singular matrices, and does not depend on the eigenvectors'
    signs, so a seed gives the same rows on any machine, up to rounding.
    """
    values, vectors = np.linalg.eigh(matrix)
    values[values < _ZERO_EIGENVALUE * values[-1]] = 0
    root = (vectors * np.sqrt(values)) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
