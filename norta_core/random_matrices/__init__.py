"""Random correlation matrices: uniform, LKJ(η), and the onion method's extensions."""

from norta_core.random_matrices.chain import MetropolisChain, acceptance_surface, metropolis_chain
from norta_core.random_matrices.covariance import random_covariance
from norta_core.random_matrices.draw import SAMPLERS, random_correlation
from norta_core.random_matrices.laws import entry_law, mean_determinant
from norta_core.random_matrices.onion import random_onion

__all__ = [
    "SAMPLERS",
    "MetropolisChain",
    "acceptance_surface",
    "entry_law",
    "mean_determinant",
    "metropolis_chain",
    "random_correlation",
    "random_covariance",
    "random_onion",
]
