"""From target correlations to the normal correlations that induce them, and back.

`MEASURES` names the four kinds of correlation: pearson, spearman, rank_cdf and kendall.
"""

from norta_core.matching.curves import PairCurve
from norta_core.matching.matcher import Matcher
from norta_core.matching.pairs import induced_correlation, match_pair, pair_bounds, pair_curve
from norta_core.matching.result import Matching, match
from norta_core.matching.scores import MEASURES
from norta_core.matching.student import StudentMatcher, checked_tail_df

__all__ = [
    "MEASURES",
    "Matcher",
    "Matching",
    "PairCurve",
    "StudentMatcher",
    "checked_tail_df",
    "induced_correlation",
    "match",
    "match_pair",
    "pair_bounds",
    "pair_curve",
]
