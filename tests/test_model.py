import numpy as np
import pytest
from scipy import stats

from norta_core import NortaError, NortaModel, Spec, repair_matrix

INVALID = np.array([[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]])
NORMALS = Spec([stats.norm()] * 3, INVALID)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (INVALID, "negative eigenvalue −0.273"),
        (2 * np.eye(3), "diagonal"),
        (np.triu(INVALID), "not symmetric"),
        (np.eye(2), "3 variables"),
        (np.full((3, 3), np.nan), "finite"),
    ],
)
def test_a_matrix_that_cannot_be_sampled_is_refused(matrix, cause):
    with pytest.raises(NortaError, match=cause):
        NortaModel(NORMALS, matrix)


def test_a_rounded_singular_matrix_reports_what_is_really_sampled():
    rounded = repair_matrix(INVALID).matrix + 2e-6 * (INVALID == 0.9)
    assert np.linalg.eigvalsh(rounded)[0] < -1e-6
    model = NortaModel(NORMALS, rounded)
    root = model.normal_scores(np.eye(3))
    np.testing.assert_allclose(model.achieved, root @ root.T, atol=1e-9)


def test_a_notebook_shows_the_pair_that_is_missed_most_first_and_names_as_text():
    model = NortaModel(NORMALS.replace(names=["<b>", "b", "c"]), np.eye(3))
    first_row = model._repr_html_().split("<tr>")[2]
    assert "&lt;b&gt; and b" in first_row and "−0.9000" in first_row
