import numpy as np
import pytest
from scipy import stats

from norta_core import Spec
from norta_core._support.matrices import from_upper


@pytest.fixture(scope="session")
def make():
    """A spec from marginals and either one common correlation or the upper triangle."""

    def build(marginals, entries, measure="pearson"):
        d = len(marginals)
        return Spec(marginals, from_upper(np.broadcast_to(entries, d * (d - 1) // 2), d), measure)

    return build


@pytest.fixture(scope="session")
def check_samples():
    """Assert that a model's rows have its marginals and its `achieved` correlations."""

    def check(model, n=60_000, design="random"):
        spec, x = model.spec, model.sample(n, seed=7, design=design)
        for column, variable in zip(x.T, spec.marginals, strict=True):
            values, counts = np.unique(column, return_counts=True)
            assert np.abs(np.cumsum(counts) / n - variable.cdf(values)).max() < 2.3 / n**0.5
        if spec.measure == "spearman":
            x = stats.rankdata(x, axis=0)
        elif spec.measure == "rank_cdf":
            x = np.column_stack([m.cdf(c) for m, c in zip(spec.marginals, x.T, strict=True)])
        g = ((x - x.mean(axis=0)) / x.std(axis=0)).T
        noise = np.sqrt(g**2 @ g.T**2 / n / n)
        assert np.all(np.abs(g @ g.T / n - model.achieved) < 4.5 * noise)
        return g

    return check
