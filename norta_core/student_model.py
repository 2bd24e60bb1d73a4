"""The t copula: NORTA's marginals and correlations, with extremes that come together."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.marginals import marginal
from norta_core.matching import Matcher, Matching, StudentMatcher, checked_tail_df, match
from norta_core.matching.student.transform import score_table
from norta_core.model import NortaModel
from norta_core.repair import REPAIRS, RepairResult
from norta_core.spec import Spec

# The latest t matching of each spec's marginals, for as long as a spec still has them.
_latest: WeakKeyDictionary[Matcher, Matching] = WeakKeyDictionary()


def student_matching(spec: Spec, tail_df: float) -> Matching:
    """The matrix that gives a t copula the spec's target, pair by pair."""
    earlier = _latest.get(spec.matcher)
    matcher = earlier.matcher if earlier else None
    if not isinstance(matcher, StudentMatcher) or matcher.tail_df != tail_df:
        matcher = StudentMatcher(spec.marginals, spec.measure, spec.names, tail_df=tail_df)
    elif earlier and earlier.target is spec.correlation:
        return earlier
    matching = _latest[spec.matcher] = match(matcher, spec.correlation, earlier)
    return matching


class StudentModel(NortaModel):
    """The t copula: X = F⁻¹(t_ν(Z / √(W/ν))), with one chi-squared W for the whole row.

    A small W makes every variable of its row extreme. So extremes come together far more often
    than under NORTA, and a correlation of 0 is not independence. Get one from
    ``fit(spec, tail_df=4)``, which matches it to the spec's target.

    Parameters
    ----------
    spec : Spec
        The marginals and the target.
    sigma_z : (d, d) array_like
        The correlation matrix of Z. It may be singular.
    repair : RepairResult, optional
        The repair that gave `sigma_z`, if there was one.
    tail_df : float
        The degrees of freedom ν, from 2 to 1,000. The smaller, the more the extremes cluster.

    Attributes
    ----------
    matching : Matching
        The t copula's own, with its `lambda_z` and `spectrum`.

    Raises
    ------
    NortaError
        If `sigma_z` is not a correlation matrix, or `tail_df` is out of range.

    Examples
    --------
    >>> from norta_core import fit
    >>> spec = Spec([marginal("lognorm", s=1), marginal("expon")], [[1, 0], [0, 1]])
    >>> model = fit(spec, tail_df=3)
    >>> print(model.sigma_z[0, 1].round(3), model.worst_error < 1e-6)
    -0.121 True
    """

    def __init__(
        self,
        spec: Spec,
        sigma_z: ArrayLike,
        repair: RepairResult | None = None,
        *,
        tail_df: float,
    ) -> None:
        super().__init__(spec, sigma_z, repair)
        self.tail_df = checked_tail_df(tail_df)
        self.inputs = spec.d + 1
        self.description = f"t copula (ν = {number(self.tail_df, 6)})"
        if repair:
            self.description += f" with the repair “{REPAIRS[repair.method].title}”"
        self._chi_squared = marginal("chi2", df=self.tail_df)

    @property
    def matcher(self) -> Matcher:
        """The maps between `sigma_z` and the correlations that it gives under this copula."""
        return self.matching.matcher

    @property
    def matching(self) -> Matching:
        """The matrix that matches the target pair by pair under this copula."""
        return self._matching

    @cached_property
    def _matching(self) -> Matching:
        return student_matching(self.spec, self.tail_df)

    def normal_scores(self, noise: Array) -> Array:
        """The last input gives W; see `Model.normal_scores`."""
        t = super().normal_scores(noise[:-1])
        t *= np.sqrt(self.tail_df / self._chi_squared.fast_transform()(noise[-1]))
        table = score_table(self.tail_df)
        for row in t:  # A row at a time stays in the processor's cache.
            row[:] = table(row)
        return t

    def __getstate__(self) -> dict[str, object]:
        # A matching holds closures, which pickle cannot carry; it is solved again on first use.
        return {name: value for name, value in vars(self).items() if name != "_matching"}
