"""The numerics behind a `Marginal`: its functions, quantiles, atoms and sampling tables."""
