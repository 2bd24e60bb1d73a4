import numpy as np
import pytest

from norta_core import Spec, Verdict, example, marginal
from norta_core.studies.elliptope.cutaway import Cutaway, band_mesh, exaggerations
from norta_core.studies.elliptope.geometry import lowest_eigenvalue, on_boundary
from norta_core.studies.elliptope.survey import survey_of

LI_HAMMOND = np.array([-0.4, 0.2, 0.8])
POINTS = np.vstack([np.random.default_rng(0).uniform(-1, 1, (2000, 3)), np.zeros(3), np.ones(3)])


@pytest.fixture
def uniforms():
    return survey_of(example("li-hammond"))


def test_the_shell_is_thickest_in_the_middle_of_a_face_and_vanishes_on_the_edges(uniforms):
    middle, edge = uniforms.shell_depth(np.array([[-0.5, -0.5, -0.5], [1, 0, 0]]))
    assert middle == pytest.approx(1 - 12 / np.pi * np.arcsin(0.25), abs=1e-5)
    assert edge < 1e-5
    assert uniforms.shell_depths.max() <= middle + 1e-5
    assert exaggerations(uniforms) == ([1, 2, 3, 5, 10], 5)
    lognormals = survey_of(Spec([marginal("lognorm", s=1)] * 3, np.eye(3)))
    assert exaggerations(lognormals) == ([1], 1)


def test_exaggeration_keeps_each_point_in_its_region(uniforms):
    assert Cutaway.opened_at(uniforms, 1, LI_HAMMOND).place(POINTS) == pytest.approx(POINTS)
    cutaway = Cutaway.opened_at(uniforms, 5, LI_HAMMOND)
    valid = lowest_eigenvalue(POINTS) > 0
    assert cutaway.place(POINTS)[~valid] == pytest.approx(POINTS[~valid])
    points = POINTS[:-2][valid[:-2]]
    drawn_depths = lowest_eigenvalue(cutaway.place(points))
    in_drawn_core = drawn_depths > 5 * uniforms.shell_depth(on_boundary(points))
    assert np.array_equal(in_drawn_core, uniforms.reaches(points))
    missed = ~in_drawn_core
    assert drawn_depths[missed] == pytest.approx(5 * lowest_eigenvalue(points[missed]))


def test_the_cut_faces_close_the_opening(uniforms):
    cutaway = Cutaway.opened_at(uniforms, 5, np.array([0.4, -0.2, 0.8]))
    assert cutaway.signs.tolist() == [1, -1, 1]
    vertices, triangles = cutaway.surface()
    assert not np.all(vertices[triangles] * cutaway.signs > 1e-9, axis=2).any()
    rim = cutaway.outlines()[Verdict.INFEASIBLE]
    vertices, triangles = band_mesh(np.zeros_like(rim), rim)
    a, b, c = vertices[triangles].transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    assert area == pytest.approx(3 * np.pi / 4, rel=1e-3)
