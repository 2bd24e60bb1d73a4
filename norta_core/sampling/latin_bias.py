"""How much a Latin hypercube distorts the dependence of variables with ties.

Of n independent draws, the number below a quantile F is off nF by about √(2nF(1−F)/π).
Stratifying moves that many rows across it, whatever the other variables are in those rows.
For a value that is rare, those rows are a large share of all that have it.
"""

import numpy as np
from scipy.special import ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.wording import listed, number, plural
from norta_core.sampling.designs import Copula
from norta_core.sampling.latin import MAX_RANKED_ROWS, ranks_and_positions, stratum_scores
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec

_WORTH_SAYING = 0.01  # A bias in a correlation.
_BROKEN_SHARE_WORTH_SAYING = 1e-3
_ZERO = 1e-8  # For an eigenvalue, and for a variable's part in its eigenvector.
_BESIDE_AN_EDGE = 1e-9
_LEAST_JUMP = 1e-6  # Anything smaller is the slope of a continuous stretch.
_PILOT_VALUES = 2**21
_PILOT_GROUPS = 8
_MAX_SAMPLES_IN_A_GROUP = 50
_STANDARD_ERRORS = 3
_REMEDY = "The designs matched, sobol and random do not have this bias."


def latin_caveat(spec: Spec, achieved: Array, copula: Copula, inputs: int, n: int) -> str | None:
    """A sentence on the bias of n Latin hypercube rows of a model, if it is large enough."""
    if n < 2 or not any(variable.has_ties for variable in spec.marginals):
        return None
    moved_share, lost = np.array(
        [_disturbance(spec, i, min(n, MAX_RANKED_ROWS)) for i in range(spec.d)]
    ).T
    opening = f"In a Latin hypercube of {plural(n, 'row')},"
    related = _exactly_related(achieved, np.flatnonzero(moved_share))
    broken = min(moved_share[related].sum(), 1)
    if broken > _BROKEN_SHARE_WORTH_SAYING:
        return (
            f"{opening} up to about {number(100 * broken, 2)}% of the rows break the exact "
            f"relation among {listed(spec.names[i] for i in related)}. {_REMEDY}"
        )

    lost_in_pair = np.triu(np.minimum(lost[:, None] + lost, 1), 1)
    bound = np.abs(achieved) * lost_in_pair
    bound[np.abs(achieved) > 1 - _ZERO] = 0  # Copies stay copies.
    if bound.max() <= _WORTH_SAYING:
        return None
    samples_in_a_group = min(_PILOT_VALUES // (_PILOT_GROUPS * n * inputs), _MAX_SAMPLES_IN_A_GROUP)
    if samples_in_a_group:
        measured = _measured_bias(spec, copula, inputs, n, samples_in_a_group)
        bias = np.where(lost_in_pair > 0, measured, 0)
        wording = "is off by about"
    else:
        bias, wording = bound, "may be weakened by up to"
    i, j = divmod(int(bias.argmax()), spec.d)
    if bias[i, j] <= _WORTH_SAYING:
        return None
    return (
        f"{opening} the correlation of {spec.pair_name(i, j)} {wording} {number(bias[i, j], 2)} "
        f"on average, because stratifying moves tied values to other rows. {_REMEDY}"
    )


def _disturbance(spec: Spec, i: int, n: int) -> tuple[float, float]:
    """The share of rows in which variable i jumps, and 1 − its correlation with itself before."""
    if not spec.marginals[i].has_ties:
        return 0.0, 0.0
    score = spec.matcher.scores[i]
    jumps = score(score.edges + _BESIDE_AN_EDGE) - score(score.edges - _BESIDE_AN_EDGE)
    tail = ndtr(-np.abs(score.edges))
    crossing = np.minimum(np.sqrt(2 * tail * (1 - tail) / (np.pi * n)), 2 * tail)
    return float(crossing[jumps > _LEAST_JUMP].sum()), float(crossing @ jumps**2 / 2)


def _exactly_related(achieved: Array, among: Indices) -> Indices:
    """Those of these variables that obey a linear equation, other than being copies."""
    is_copy = np.triu(np.abs(achieved[np.ix_(among, among)]) > 1 - _ZERO, 1).any(axis=0)
    among = among[~is_copy]
    values, vectors = np.linalg.eigh(achieved[np.ix_(among, among)])
    return among[(vectors[:, values < _ZERO] ** 2).sum(axis=1) > _ZERO]


def _measured_bias(spec: Spec, copula: Copula, inputs: int, n: int, samples: int) -> Array:
    """The size of each correlation's bias in trial samples, or 0 where it is within their noise."""
    rng, differences = np.random.default_rng(0), []

    def correlation(z: Array) -> Array:
        scores = [score(row.ravel()) for score, row in zip(spec.matcher.scores, z, strict=True)]
        return np.nan_to_num(sample_correlation(np.array(scores).T))

    for _ in range(_PILOT_GROUPS):
        checkpoint()
        drawn = copula(rng.standard_normal((inputs, samples * n))).reshape(spec.d, samples, n)
        stratified = stratum_scores(*ranks_and_positions(drawn), n)
        differences.append(correlation(stratified) - correlation(drawn))
    bias = np.abs(np.mean(differences, axis=0))
    standard_error = np.std(differences, axis=0, ddof=1) / np.sqrt(_PILOT_GROUPS)
    return np.where(bias > _STANDARD_ERRORS * standard_error, bias, 0)
