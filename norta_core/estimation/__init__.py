"""Marginals and correlations from data, and marginals from judgement."""

from norta_core.estimation.families import FamilyFit, qq_points, rank_families
from norta_core.estimation.four_moments import marginal_from_four_moments
from norta_core.estimation.judgement import (
    Judgement,
    marginal_from_moments,
    marginal_from_percentiles,
    marginal_from_range,
)
from norta_core.estimation.normal_scores import with_normal_scores

__all__ = [
    "FamilyFit",
    "Judgement",
    "marginal_from_four_moments",
    "marginal_from_moments",
    "marginal_from_percentiles",
    "marginal_from_range",
    "qq_points",
    "rank_families",
    "with_normal_scores",
]
