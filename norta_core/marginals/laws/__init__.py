"""The numerics behind a `Marginal`: its functions, quantiles, atoms and sampling tables."""

from norta_core._support.silence import quietly as quietly
from norta_core.marginals.laws.law import Law as Law
