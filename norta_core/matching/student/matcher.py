"""Every pair's curve under the t copula."""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core._support.wording import listed
from norta_core.errors import NortaError
from norta_core.marginals import Marginal
from norta_core.matching.curves import CONSTANT_CURVE, PairCurve, SeriesCurve, score_bounds
from norta_core.matching.matcher import Matcher
from norta_core.matching.scores import Score
from norta_core.matching.student.expansion import TOLERANCE, StudentExpansion
from norta_core.matching.student.integral import projection_error, student_correlation
from norta_core.matching.student.transform import checked_tail_df

_USUAL_ERROR = 5 * TOLERANCE  # The series' tail, and the quadrature of its coefficients.


class StudentCurve(SeriesCurve):
    """One pair's curve. At ±1 the t copula is the same coupling as the normal one."""

    def __init__(
        self,
        scores: Sequence[Score],
        expansion: StudentExpansion,
        positions: tuple[int, int],
        df: float,
    ) -> None:
        self.a, self.b = (scores[position] for position in positions)
        self.df = df
        unseen = np.sqrt(np.prod(expansion.unseen[list(positions)]))
        self._error = float(_USUAL_ERROR + self.a.error + self.b.error + unseen)
        integrate = partial(student_correlation, self.a, self.b, df, expansion.farthest_score)
        super().__init__(expansion, integrate, positions)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        return score_bounds(self.a, self.b)

    def error(self, normal: float) -> float:
        if abs(normal) <= self.reach:
            return self._error
        return self._error + projection_error(self.a, self.b, self.df, normal)


class StudentMatcher(Matcher):
    """A `Matcher` whose "normal correlations" are the matrix of a t copula.

    Parameters
    ----------
    marginals, measure, names
        As for `Matcher`.
    tail_df : float
        The copula's degrees of freedom, from 2 to 1,000.

    Raises
    ------
    NortaError
        If the measure is Kendall's τ and a marginal has ties.

    Examples
    --------
    >>> from norta_core import marginal
    >>> skewed = [marginal("lognorm", s=1), marginal("expon")]
    >>> StudentMatcher(skewed, "pearson", tail_df=3).curve(0, 1).induce([0, 0.5]).round(6)
    array([0.084735, 0.473619])
    """

    def __init__(
        self,
        marginals: Sequence[Marginal],
        measure: str,
        names: Sequence[str] | None = None,
        *,
        tail_df: float,
    ) -> None:
        self.tail_df = checked_tail_df(tail_df)
        if measure == "kendall":
            _refuse_ties(marginals, names or [f"variable {i + 1}" for i in range(len(marginals))])
        super().__init__(marginals, measure, names)
        # Without ties, τ = (2/π) arcsin ρ under every elliptical copula.
        self._normal_copula = self.kendall

    @property
    def setting(self) -> Hashable:
        return self.kendall, self.tail_df

    @cached_property
    def _student_expansion(self) -> StudentExpansion:
        return StudentExpansion(self._distinct, self.tail_df)

    def _new_expansion(self) -> StudentExpansion:
        return self._student_expansion

    def _new_curve(self, a: int, b: int) -> PairCurve:
        if self.kendall:
            return super()._new_curve(a, b)
        if self._distinct[a].is_constant or self._distinct[b].is_constant:
            return CONSTANT_CURVE
        return StudentCurve(self._distinct, self._student_expansion, (a, b), self.tail_df)

    def _errors(self, normal: Array) -> Array:
        if self.kendall:
            return super()._errors(normal)
        fit = np.array([score.error for score in self.scores])
        root_unseen = np.sqrt(self._student_expansion.unseen[self._kind])
        errors = _USUAL_ERROR + fit[:, None] + fit + np.outer(root_unseen, root_unseen)
        return self._with_curves_errors(errors, normal, np.ones(self.d, dtype=bool))


def _refuse_ties(marginals: Sequence[Marginal], names: Sequence[str]) -> None:
    tied = [
        name
        for name, variable in zip(names, marginals, strict=True)
        if variable.has_ties and not variable.is_constant
    ]
    if tied:
        raise NortaError(
            "The t copula can match Kendall's τ only for variables whose values never repeat, "
            f"unlike {listed(tied)}. Use the measure spearman or pearson."
        )
