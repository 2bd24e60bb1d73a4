"""Matching under the t copula.

There T = Z / R, where Z is a correlated normal vector and R = √(χ²/ν) is one scale for all its
variables, and X = F⁻¹(t_ν(T)). So a variable's score is G(T) = g(ψ(T)), with g as under NORTA and
ψ(t) = Φ⁻¹(t_ν(t)).
"""

from norta_core.matching.student.matcher import StudentMatcher as StudentMatcher
from norta_core.matching.student.transform import checked_tail_df as checked_tail_df
