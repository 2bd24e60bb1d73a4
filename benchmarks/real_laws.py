"""Targets taken from real joint distributions, so that every one of them is possible."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

import numpy as np
from scipy import stats

from norta_core import Marginal, Spec, marginal
from norta_core._support.matrices import Array, from_upper

MEASURES = ("pearson", "spearman", "kendall")
_LARGEST_COUNT = 32  # A Poisson count with a mean up to 3 passes this with a chance under 1e-22.

# Each law is drawn from a generator, and gives its target in one or more measures.
Law = Callable[[np.random.Generator], list[Spec]]


def _pair_correlation(x: Array, y: Array, probabilities: Array, measure: str) -> float:
    """The correlation of a listed distribution, from the table of the pair's probabilities."""
    (x_values, x_codes), (y_values, y_codes) = (np.unique(v, return_inverse=True) for v in (x, y))
    table = np.zeros((len(x_values), len(y_values)))
    np.add.at(table, (x_codes, y_codes), probabilities)
    p, r = table.sum(axis=1), table.sum(axis=0)
    if measure == "kendall":
        x_signs, y_signs = (np.sign(np.subtract.outer(v, v)) for v in (x_values, y_values))
        concordance = np.sum(table * (x_signs @ table @ y_signs.T))
        return float(concordance / np.sqrt((1 - p @ p) * (1 - r @ r)))
    if measure == "spearman":
        x_values, y_values = np.cumsum(p) - p / 2, np.cumsum(r) - r / 2
    a, b = x_values - p @ x_values, y_values - r @ y_values
    return float(a @ table @ b / np.sqrt((p @ a**2) * (r @ b**2)))


def _listed(
    rows: np.ndarray, probabilities: Array, marginals: Sequence[Marginal] | None = None
) -> list[Spec]:
    """The targets, in every measure, of the distribution that puts `probabilities` on `rows`."""
    columns = np.transpose(rows).astype(float)
    if marginals is None:
        marginals = []
        for column in columns:
            values, codes = np.unique(column, return_inverse=True)
            masses = np.bincount(codes, probabilities)
            marginals.append(marginal("table", values=values, probabilities=masses))
    specs = []
    for measure in MEASURES:
        entries = [
            _pair_correlation(*xy, probabilities, measure) for xy in combinations(columns, 2)
        ]
        specs.append(Spec(marginals, from_upper(np.clip(entries, -1, 1), len(columns)), measure))
    return specs


def _with_covariance(marginals: Sequence[Marginal], covariance: Array) -> list[Spec]:
    deviations = np.sqrt(np.diag(covariance))
    return [Spec(marginals, covariance / np.outer(deviations, deviations))]


def one_of_several(rng: np.random.Generator) -> list[Spec]:
    shares = rng.dirichlet(np.full(rng.integers(3, 9), 3))
    return _listed(np.eye(len(shares)), shares, [marginal("bernoulli", p=p) for p in shares])


def multinomial(rng: np.random.Generator) -> list[Spec]:
    n, shares = int(rng.integers(2, 11)), rng.dirichlet(np.full(rng.integers(3, 6), 4))
    rows = np.array([row for row in product(range(n + 1), repeat=len(shares)) if sum(row) == n])
    marginals = [marginal("binom", n=n, p=p) for p in shares]
    return _listed(rows, stats.multinomial.pmf(rows, n, shares), marginals)


def counts_and_their_sum(rng: np.random.Generator) -> list[Spec]:
    first, second = rng.uniform(0.3, 3, 2)
    x, y = np.indices((_LARGEST_COUNT, _LARGEST_COUNT)).reshape(2, -1)
    probabilities = stats.poisson.pmf(x, first) * stats.poisson.pmf(y, second)
    marginals = [marginal("poisson", mu=mean) for mean in (first, second, first + second)]
    return _listed(np.column_stack([x, y, x + y]), probabilities, marginals)


def sparse_table(rng: np.random.Generator) -> list[Spec]:
    """A few patterns of answers to three to six questions, each with up to four options."""
    d, count = rng.integers(3, 7), rng.integers(6, 16)
    rows = rng.integers(rng.integers(2, 5, d), size=(count, d))
    rows[0], rows[1] = np.arange(d) % 2, 1 - np.arange(d) % 2  # No question has just one answer.
    return _listed(rows, rng.dirichlet(np.ones(count)))


def scores_and_their_total(rng: np.random.Generator) -> list[Spec]:
    """A small data set of ratings from 1 to 5, with a column for their total."""
    count, d = rng.integers(30, 200), rng.integers(2, 6)
    mood = rng.normal(size=(count, 1)) * rng.uniform(0, 1)
    ratings = np.clip(np.round(3 + mood + rng.normal(size=(count, d))), 1, 5)
    return _listed(np.column_stack([ratings, ratings.sum(axis=1)]), np.full(count, 1 / count))


def amounts_and_their_sum(rng: np.random.Generator, unexplained: float = 0.0) -> list[Spec]:
    """Independent gammas and their sum, in which one more has the share `unexplained`."""
    shapes = rng.uniform(1, 5, rng.integers(2, 6))
    total = shapes.sum() / (1 - unexplained)
    covariance = np.diag([*shapes, total])
    covariance[-1, :-1] = covariance[:-1, -1] = shapes
    return _with_covariance([marginal("gamma", a=a) for a in (*shapes, total)], covariance)


def amounts_and_nearly_their_sum(rng: np.random.Generator) -> list[Spec]:
    return amounts_and_their_sum(rng, 10 ** rng.uniform(-4, -1.5))


def dirichlet(rng: np.random.Generator, left_out: float = 0.0) -> list[Spec]:
    """Shares of a whole, without one whose mean is `left_out`."""
    weights = rng.uniform(0.7, 5, rng.integers(3, 7))
    total = weights.sum() / (1 - left_out)
    covariance = total * np.diag(weights) - np.outer(weights, weights)
    return _with_covariance([marginal("beta", a=a, b=total - a) for a in weights], covariance)


def dirichlet_less_a_small_share(rng: np.random.Generator) -> list[Spec]:
    return dirichlet(rng, 10 ** rng.uniform(-4, -1.5))


LAWS: dict[str, Law] = {
    "one of several categories": one_of_several,
    "multinomial counts": multinomial,
    "two counts and their sum": counts_and_their_sum,
    "sparse tables": sparse_table,
    "ratings and their total": scores_and_their_total,
    "amounts and nearly their sum": amounts_and_nearly_their_sum,
    "nearly all shares of a whole": dirichlet_less_a_small_share,
    "amounts and their sum": amounts_and_their_sum,
    "all shares of a whole": dirichlet,
}


def targets(name: str, draws: int) -> Iterator[Spec]:
    """The targets of so many seeded draws of one of the `LAWS`."""
    for seed in range(draws):
        yield from LAWS[name](np.random.default_rng(seed))
