import numpy as np
import pytest
from scipy.spatial import ConvexHull

from norta_core import NortaError, fit_chessboard
from norta_core.studies import coverage_study, finish, published
from norta_core.studies.elliptope.coverage import (
    Chessboards,
    CoverageRow,
    chessboard_body,
    convergence_rate,
    norta_share,
)
from norta_core.studies.elliptope.geometry import CORNERS, VOLUME, up_to_order
from norta_core.studies.elliptope.grid import three_uniforms


def test_level_two_is_three_quarters_of_the_coins_tetrahedron():
    body = chessboard_body(2)
    assert up_to_order(body.corners) == pytest.approx(up_to_order(0.75 * CORNERS))
    assert len(body.ridges) == 6
    (row,) = finish(coverage_study([2], 150, seed=1)).rows
    assert abs(row.share - 0.75**3 * (8 / 3) / VOLUME) < 1.5 * row.margin < 0.03


@pytest.mark.parametrize("target", [(-0.8, -0.4, -0.2), (-0.9, -0.5, 0.1), (-0.7, -0.7, 0.0)])
def test_the_thesis_levels_are_the_first_to_reach_their_targets(target):
    level, point = published.TABLE_3_1[target].level, np.array(target)
    assert Chessboards(level - 1).reach(point) < 1 <= Chessboards(level).reach(point) + 1e-9


def test_the_rays_the_body_and_the_chessboard_fitter_agree():
    body = chessboard_body(3)
    (row,) = finish(coverage_study([3], 100, seed=2)).rows
    assert abs(ConvexHull(body.corners).volume / VOLUME - row.share) < 1.5 * row.margin
    assert row.share < row.variance_bound < row.published_bound
    for corner in body.corners[::5]:
        assert fit_chessboard(three_uniforms(corner), 3).worst_error < 1e-7
        assert fit_chessboard(three_uniforms(1.02 * corner), 3).worst_error > 1e-3


def test_nortas_share_and_the_rate():
    assert norta_share() == pytest.approx(1 - 0.03555, abs=1e-5)
    rows = [CoverageRow(n, 1, 1 - 3 / n**2, 0, 1, 1) for n in (2, 6, 12)]
    assert convergence_rate(rows) == pytest.approx(2)
    assert convergence_rate(rows[:2]) is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((5,), "list"), (([],), "at least one"), (([1],), "at least 2"), (([31],), "limit of 30")],
)
def test_refusals(arguments, words):
    with pytest.raises(NortaError, match=words):
        coverage_study(*arguments)
