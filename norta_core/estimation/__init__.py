"""Marginals and correlations from data, and marginals from judgement."""

from norta_core.estimation.families import FamilyFit, qq_points, rank_families
from norta_core.estimation.four_moments import marginal_from_four_moments
from norta_core.estimation.judgement import (
    Judgement,
    marginal_from_moments,
    marginal_from_percentiles,
    marginal_from_range,
)

__all__ = [
    "FamilyFit",
    "Judgement",
    "marginal_from_four_moments",
    "marginal_from_moments",
    "marginal_from_percentiles",
    "marginal_from_range",
    "qq_points",
    "rank_families",
]
