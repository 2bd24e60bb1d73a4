"""The specs that the dashboard's benchmarks edit, and what the sidebar should say of them."""

import numpy as np

from norta_core import Spec, Workspace, marginal
from norta_core._support.wording import decimals
from norta_core.files import encode_link
from norta_core.targets.patterns import autoregressive


def mixed_spec(d: int, seed: int = 0) -> Spec:
    """Distinct marginals, a quarter discrete, with a target that NORTA can meet."""
    sizes = np.random.default_rng(seed).uniform(2, 8, d).round(3)
    makers = [
        lambda k: marginal("gamma", a=k),
        lambda k: marginal("lognorm", s=k / 16),
        lambda k: marginal("beta", a=k, b=3),
        lambda k: marginal("poisson", mu=k),
    ]
    target = autoregressive(d, 0.3).round(2)
    return Spec([makers[i % 4](k) for i, k in enumerate(sizes)], target)


def with_first_entry(spec: Spec, value: float) -> Spec:
    target = spec.correlation.copy()
    target[0, 1] = target[1, 0] = value
    return spec.replace(correlation=target)


def query(spec: Spec) -> str:
    return f"spec={encode_link(Workspace(spec))}"


def sidebar_line(spec: Spec) -> str:
    return f"smallest eigenvalue: {decimals(spec.matching.spectrum[0][0], 4)}"
