"""The numerics behind a `Marginal`: its functions, quantiles, atoms and sampling tables."""

from norta_core.marginals.laws.law import Law as Law
from norta_core.marginals.laws.law import quietly as quietly
