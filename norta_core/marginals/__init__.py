"""Marginal distributions: the catalogue, SciPy's own, and the map from normal scores to values.

`CATALOGUE` maps the name of each family that `marginal` takes to its title and parameters.
"""

from norta_core.marginals.catalogue import CATALOGUE
from norta_core.marginals.construction import as_marginal, marginal, mixture
from norta_core.marginals.distribution import Marginal
from norta_core.marginals.laws.atoms import Atoms
from norta_core.marginals.plain import from_plain, to_plain

__all__ = [
    "CATALOGUE",
    "Atoms",
    "Marginal",
    "as_marginal",
    "from_plain",
    "marginal",
    "mixture",
    "to_plain",
]
