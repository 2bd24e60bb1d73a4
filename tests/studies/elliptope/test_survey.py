import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import binom

from norta_core import NortaError, Spec, Verdict, compare_repairs, example, marginal
from norta_core._support.matrices import from_upper, upper
from norta_core.fitting import unrepaired_model
from norta_core.studies.elliptope.geometry import boundary_mesh, lowest_eigenvalue, up_to_order
from norta_core.studies.elliptope.slices import cross_section, level_slice
from norta_core.studies.elliptope.survey import (
    hardest_three,
    survey_of,
)

UNIFORMS = example("li-hammond")
SKEWED = Spec(
    [marginal("lognorm", s=1), marginal("expon"), marginal("bernoulli", p=0.2)], np.eye(3)
)
DICE = Spec([marginal("binom", n=n, p=p) for n, p in [(2, 0.5), (3, 0.3), (2, 0.6)]], np.eye(3))
ELLIPTOPE = np.pi**2 / 2


def volume(vertices):
    return np.linalg.det(vertices[boundary_mesh()[1]]).sum() / 6


def test_the_mesh_is_the_elliptopes_whole_boundary():
    vertices, triangles = boundary_mesh()
    assert np.abs(np.linalg.eigvalsh(from_upper(vertices, 3))[:, 0]).max() < 1e-12
    assert len(vertices) - len(triangles) / 2 == 2  # Euler's formula for a closed surface.
    assert volume(vertices) == pytest.approx(ELLIPTOPE, rel=0.005)


def test_the_closed_form_eigenvalue():
    points = np.vstack([np.random.default_rng(0).uniform(-1, 1, (999, 3)), [[0] * 3, [1] * 3]])
    expected = np.linalg.eigvalsh(from_upper(points, 3))[:, 0]
    assert lowest_eigenvalue(points) == pytest.approx(expected, abs=1e-7)


def test_the_defective_share_agrees_with_the_volume_between_the_surfaces():
    survey = survey_of(UNIFORMS)
    share, low, high = survey.random_cloud.share(Verdict.DEFECTIVE)
    between = 1 - volume(survey.induce(boundary_mesh()[0])) / volume(boundary_mesh()[0])
    assert between == pytest.approx(0.0355, abs=3e-4)
    assert abs(share - between) < high - low < 0.002
    assert survey.random_cloud.counts[Verdict.UNDECIDED] == 0
    assert survey.random_cloud.eigenvalues[Verdict.DEFECTIVE].max() < 0


def test_the_grid_gives_the_thesis_table():
    cloud = survey_of(UNIFORMS).grid_cloud
    points = cloud.points[Verdict.DEFECTIVE]
    singular = np.abs(np.linalg.det(from_upper(points, 3))) < 1e-12
    assert (len(up_to_order(points)), len(up_to_order(points[singular]))) == (31, 6)
    li_hammond = np.all(points == [-0.4, 0.2, 0.8], axis=1)
    assert cloud.eigenvalues[Verdict.DEFECTIVE][li_hammond] == pytest.approx([-0.0092], abs=1e-5)


def test_normal_marginals_reach_everything():
    cloud = survey_of(Spec([marginal("norm")] * 3, np.eye(3))).random_cloud
    assert cloud.share(Verdict.EXACT)[0] == 1


@pytest.mark.parametrize("spec", [example("three-coins"), UNIFORMS.replace(measure="kendall")])
def test_signs_fill_a_tetrahedron_and_the_rest_is_impossible(spec):
    cloud = survey_of(spec).random_cloud
    assert cloud.share(Verdict.INFEASIBLE)[0] == pytest.approx(1 - 8 / 3 / ELLIPTOPE, abs=0.004)
    assert cloud.counts[Verdict.DEFECTIVE] == 0 and cloud.counts[Verdict.UNDECIDED] < 5


def has_a_joint_table(point):
    laws = [binom(2, 0.5), binom(3, 0.3), binom(2, 0.6)]
    cells = np.array(list(itertools.product(range(3), range(4), range(3)))).T
    a, b, c = ((cell - law.mean()) / law.std() for cell, law in zip(cells, laws, strict=True))
    rows, wanted = [a * b, a * c, b * c], list(point)
    for cell, law in zip(cells, laws, strict=True):
        rows += [cell == value for value in np.unique(cell)]
        wanted += list(law.pmf(np.unique(cell)))
    return linprog(np.zeros(36), A_eq=rows, b_eq=wanted).success


def test_discrete_verdicts_agree_with_a_separate_linear_program():
    survey = survey_of(DICE)
    points = survey.random_cloud.points
    within_bounds = points[Verdict.INFEASIBLE][survey.bounds.excess(points[Verdict.INFEASIBLE]) < 0]
    assert min(len(points[Verdict.DEFECTIVE]), len(within_bounds)) >= 30
    assert all(map(has_a_joint_table, points[Verdict.DEFECTIVE][:30]))
    assert not any(map(has_a_joint_table, within_bounds[:30]))


def test_other_marginals_are_judged_as_a_spec_would_be():
    survey = survey_of(SKEWED)
    for verdict, points in survey.random_cloud.points.items():
        assert len(points) > 10
        for point in points[:10]:
            spec = SKEWED.replace(correlation=from_upper(point, 3))
            beyond = len(spec.matching.beyond_bounds) > 0
            assert beyond == (verdict == Verdict.INFEASIBLE)
            assert beyond or unrepaired_model(spec) is None
    # A defective target is a mixture of targets that NORTA reaches.
    corners = np.vstack([survey.induce(boundary_mesh(16)[0]).T, np.ones(514)])
    for point in survey.random_cloud.points[Verdict.DEFECTIVE][:5]:
        assert linprog(np.zeros(514), A_eq=corners, b_eq=[*point, 1]).success


def test_a_level_slice_of_uniforms_has_its_closed_form():
    outlines = level_slice(survey_of(UNIFORMS), 1, 0.6).outlines

    def determinant(outline, transform):
        return np.linalg.det(from_upper(transform(np.insert(outline, 1, 0.6, axis=1)), 3))

    assert determinant(outlines[Verdict.DEFECTIVE], np.array) == pytest.approx(0, abs=1e-5)
    normal = determinant(outlines[Verdict.EXACT], lambda r: 2 * np.sin(np.pi * r / 6))
    assert normal == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("spec", [UNIFORMS, SKEWED, DICE])
@pytest.mark.parametrize("value", [-0.3, 0.4, 0.95])
def test_a_slices_bands_have_the_verdicts_of_their_points(spec, value):
    survey = survey_of(spec)
    cut = level_slice(survey, 2, value)
    inner, checked = np.zeros((1, 2)), 0
    for verdict, outline in cut.outlines.items():
        wide = np.linalg.norm(outline - inner, axis=1) > 1e-3
        for share in (0.1, 0.5, 0.9):
            points = cut.origin + (inner + share * (outline - inner))[wide] @ cut.axes
            assert np.all(survey.reaches(points) == (verdict == Verdict.EXACT))
            assert verdict == Verdict.EXACT or survey.judge_failures(points)[verdict].all()
        inner, checked = outline, checked + wide.sum()
    assert checked > 800


def test_repairs_sit_on_nortas_edge_in_the_cross_section():
    outcomes = compare_repairs(UNIFORMS).outcomes
    landings = np.array([upper(outcomes[m].achieved) for m in ("nearest", "l1", "linf", "eigen")])
    cut, half_widths = cross_section(survey_of(UNIFORMS), upper(UNIFORMS.correlation), landings)
    for shadow in cut.place(landings):
        assert np.linalg.norm(cut.outlines[Verdict.EXACT] - shadow, axis=1).min() < 5e-4
        assert np.all(np.abs(shadow) < half_widths) and shadow[1] < -0.005


@pytest.mark.parametrize("point", [(0, 0, 0), (1, 1, 1), (-1, -1, -1), (1, 0, 0), (-0.5,) * 3])
@pytest.mark.parametrize("spec", [UNIFORMS, SKEWED])
def test_cuts_through_special_points_are_finite(spec, point):
    survey, point = survey_of(spec), np.array(point, dtype=float)
    for cut in (
        cross_section(survey, point, np.empty((0, 3)))[0],
        level_slice(survey, 0, point[0]),
    ):
        assert np.isfinite(list(cut.outlines.values())).all()
        assert cut.axes @ cut.axes.T == pytest.approx(np.eye(2))


def test_the_hardest_three_are_found_and_other_sizes_are_refused():
    assert hardest_three(example("expert")) == [1, 2, 3]
    with pytest.raises(NortaError, match="3 variables, not 4"):
        survey_of(example("expert"))
