"""Models: joint distributions with a spec's marginals, ready to sample."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import Seed, one_of, whole_number
from norta_core._support.caching import cached_property
from norta_core._support.html_table import html_table
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import (
    Array,
    Indices,
    checked_matrix,
    read_only,
    smallest_eigenvalue,
    upper,
)
from norta_core._support.wording import decimals, number, plural
from norta_core.errors import AccuracyWarning, LimitError, NortaError
from norta_core.matching import Matcher, Matching
from norta_core.repair import REPAIRS, RepairResult
from norta_core.sampling.designs import DESIGNS, score_blocks
from norta_core.sampling.latin_bias import latin_caveat
from norta_core.sampling.matched import matched_blocks
from norta_core.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

# A singular matrix that was printed to six decimals can have an eigenvalue this far below zero.
_ROUNDED_EIGENVALUE = 1e-5
_NEGLIGIBLE_EIGENVALUE = 1e-10  # Dropping it moves no correlation by as much as 1e-9.
_PERFECT = 1 - 1e-15  # A correlation of ±1, up to rounding.
_ZERO_EIGENVALUE = 1e-13  # Relative to the largest: below this, an eigenvalue is rounding noise.


class Model(ABC):
    """A joint distribution with a spec's marginals, ready to sample.

    `fit`, `fit_exact` and `fit_chessboard` make one. A subclass supplies the copula, as
    `normal_scores`, and the correlations that it gives.

    Attributes
    ----------
    spec : Spec
        The marginals, and the correlations that were asked for.
    description : str
        How it was made, in a few words.
    inputs : int
        How many independent standard normals one row uses.

    Examples
    --------
    >>> from norta_core import example, fit
    >>> model = fit(example("project-cost"))
    >>> model.worst_error < 1e-9, model.sample(5, seed=1).shape
    (True, (5, 4))
    """

    spec: Spec
    description: str
    inputs: int

    @abstractmethod
    def normal_scores(self, noise: Array) -> Array:
        """The copula, as a map between standard normals.

        Parameters
        ----------
        noise : (inputs, rows) ndarray
            Independent standard normals.

        Returns
        -------
        (d, rows) ndarray
            Dependent standard normals Z. Variable i is its marginal's quantile at Φ(Z[i]).
        """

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
        """The positions of the two variables whose correlation has that error."""
        return divmod(int(np.abs(self.achieved - self.spec.correlation).argmax()), self.spec.d)

    def sample(self, n: int, seed: Seed = None, design: str = "random") -> Array:
        """Draw rows.

        Parameters
        ----------
        n : int
            The number of rows, at least 0.
        seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
            The same seed gives the same rows.
        design : {"random", "lhs", "sobol", "matched"}
            ``random`` rows are independent. ``lhs`` (Latin hypercube) gives each variable one value
            in each of n equally likely slices. ``sobol`` spreads the rows evenly in all variables
            at once, best when n is a power of 2. ``matched`` reorders a Latin hypercube until the
            rows' own correlations are the target, even where this model misses it. Only ``random``
            suits a study of sampling variation, such as a power study.

        Returns
        -------
        (n, d) ndarray
            Floats, with codes for labels. `frame` gives names, integers and labels.

        Raises
        ------
        NortaError
            If an argument is not one of the above.
        LimitError
            If the rows do not fit in memory; `blocks` streams them.

        Warns
        -----
        AccuracyWarning
            If matched rows miss the target, or a Latin hypercube is biased by tied values.
            The message gives the size.

        Examples
        --------
        >>> import numpy as np
        >>> from norta_core import example, fit
        >>> rows = fit(example("project-cost")).sample(1000, seed=1, design="matched")
        >>> np.corrcoef(rows.T)[0].round(4).tolist()
        [1.0, 0.5, 0.3, 0.6]
        """
        return gathered(self.blocks(n, seed, design), int(n), self.spec.d)

    def frame(self, n: int, seed: Seed = None, design: str = "random") -> "pd.DataFrame":
        """The rows of `sample` as a data frame.

        Parameters
        ----------
        n, seed, design
            As for `sample`.

        Returns
        -------
        pandas.DataFrame
            With the variables' names, integers for counts, and ordered categoricals for labels.

        Examples
        --------
        >>> from norta_core import example, fit
        >>> fit(example("project-cost")).frame(5, seed=1)["Delays"].dtype
        dtype('int64')
        """
        import pandas as pd

        columns = {}
        for name, variable, values in zip(
            self.spec.names, self.spec.marginals, self.sample(n, seed, design).T, strict=True
        ):
            if variable.labels:
                positions = variable.label_positions(values)
                columns[name] = pd.Categorical.from_codes(positions, variable.labels, ordered=True)
            elif variable.integer_valued:
                columns[name] = values.astype(np.int64)
            else:
                columns[name] = values
        return pd.DataFrame(columns)

    def blocks(
        self,
        n: int,
        seed: Seed = None,
        design: str = "random",
        *,
        report: Callable[[str], None] | None = None,
    ) -> Iterator[Array]:
        """The very rows of `sample`, a block at a time, in memory that does not grow with n.

        Parameters
        ----------
        n, seed, design
            As for `sample`.
        report : callable, optional
            Gets each sentence that would otherwise be an `AccuracyWarning`.

        Returns
        -------
        iterator of (rows, d) ndarray

        Examples
        --------
        >>> from norta_core import example, fit
        >>> sum(len(block) for block in fit(example("project-cost")).blocks(100_000, seed=1))
        100000
        """
        n, design = whole_number(n, "The number of rows"), one_of(design, DESIGNS, "design")
        report = report or _warn
        scores = score_blocks(self.normal_scores, self.inputs, n, seed, design)
        values_of = value_map(self.spec)
        if design == "lhs" and (caveat := self._latin_caveat(n)):
            report(caveat)
        if design == "matched":
            blocks = matched_blocks(self.spec, self.achieved, scores, values_of, n, report)
        else:
            blocks = map(values_of, scores)
        return (block.T for block in blocks)

    def _latin_caveat(self, n: int) -> str | None:
        """Kept for the latest n, since a study draws many samples of one size."""
        latest = getattr(self, "_latest_latin_caveat", None)
        if latest is None or latest[0] != n:
            latest = n, latin_caveat(self.spec, self.achieved, self.normal_scores, self.inputs, n)
            self._latest_latin_caveat = latest
        return latest[1]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}, {plural(self.spec.d, 'variable')}>"

    def _repr_html_(self) -> str:
        """For notebooks: each pair's target and achieved correlation, the furthest apart first."""
        spec = self.spec
        first, second = np.triu_indices(spec.d, 1)
        targets, achieved = upper(spec.correlation), upper(self.achieved)
        rows = [
            [
                spec.pair_name(first[k], second[k]),
                decimals(targets[k], 4),
                decimals(achieved[k], 4),
                decimals(achieved[k] - targets[k], 4),
            ]
            for k in np.argsort(-np.abs(achieved - targets).round(4), kind="stable")
        ]
        caption = f"{self.description}: {spec.measure} correlations of {plural(spec.d, 'variable')}"
        return html_table(["Pair", "Target", "Achieved", "Difference"], rows, caption=caption)


def _warn(message: str) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=3)


def value_map(spec: Spec) -> Callable[[Array], Array]:
    """The map from normal scores (d, rows) to the values of the spec's variables."""
    transforms = [variable.fast_transform() for variable in spec.marginals]

    def values_of(z: Array) -> Array:
        values = np.empty(z.shape)
        for i, transform in enumerate(transforms):
            checkpoint()
            values[i] = transform(z[i])
        return values

    return values_of


def gathered(blocks: Iterable[Array], n: int, columns: int) -> Array:
    """Blocks with n rows in all, as one array."""
    try:
        rows = np.empty((n, columns))
    except (MemoryError, ValueError):
        raise LimitError(f"{n:,} rows do not fit in memory; stream them with `blocks`.") from None
    filled = 0
    for block in blocks:
        rows[filled : filled + len(block)] = block
        filled += len(block)
    return rows


class NortaModel(Model):
    """NORTA, "normal to anything": X = F⁻¹(Φ(Z)), where Z is a correlated normal vector.

    `fit` finds the normal correlations that give a spec's target. Make one directly to see what
    other normal correlations would give.

    Parameters
    ----------
    spec : Spec
        The marginals and the target.
    sigma_z : (d, d) array_like
        The correlation matrix of Z. It may be singular.
    repair : RepairResult, optional
        The repair that gave `sigma_z`, if there was one.

    Raises
    ------
    NortaError
        If `sigma_z` is not a valid correlation matrix, beyond rounding.

    References
    ----------
    S. Ghosh and S. G. Henderson (2003), "Behavior of the NORTA method for correlated random vector
    generation as the dimension increases", ACM TOMACS 13(3), 276–294.

    Examples
    --------
    >>> from scipy import stats
    >>> spec = Spec([stats.lognorm(1)] * 2, [[1, 0.5], [0.5, 1]])
    >>> print(NortaModel(spec, spec.correlation).achieved[0, 1].round(4))
    0.3775
    """

    def __init__(self, spec: Spec, sigma_z: ArrayLike, repair: RepairResult | None = None) -> None:
        self.spec, self.inputs = spec, spec.d
        self.sigma_z, self.repair = read_only(_checked_normal_matrix(sigma_z, spec)), repair
        self.description = "NORTA"
        if repair:
            self.description += (
                f" with the repair “{REPAIRS[repair.method].title}” ({repair.method})"
            )

    @property
    def matcher(self) -> Matcher:
        """The maps between `sigma_z` and the correlations that it gives."""
        return self.spec.matcher

    @property
    def matching(self) -> Matching:
        """The matching of the target under this model's copula."""
        return self.spec.matching

    @property
    def lambda_z(self) -> Array:
        """The normal correlations that match the target pair by pair."""
        return self.matching.lambda_z

    def normal_scores(self, noise: Array) -> Array:
        """The square root of `sigma_z` times `noise`; see `Model.normal_scores`."""
        z = self._root @ noise
        copies, originals = self._twins
        z[copies] = np.sign(self.sigma_z[copies, originals])[:, None] * z[originals]
        return z

    def _achieved(self) -> Array:
        return self.matcher.induce(self.sigma_z)

    @cached_property
    def _root(self) -> Array:
        return _symmetric_root(self.sigma_z)

    @cached_property
    def _twins(self) -> tuple[Indices, Indices]:
        """Variables at correlation ±1 with an earlier one, which are copied bit for bit."""
        first = np.argmax(np.abs(self.sigma_z) >= _PERFECT, axis=1)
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
