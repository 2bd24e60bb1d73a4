import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError, example, random_correlation
from pages.components.matrix.edits import fill_cells, paste
from pages.components.specify.draft import Draft

ORIGINAL = example("project-cost")


@pytest.fixture
def draft():
    return Draft(ORIGINAL)


def test_a_range_is_filled_in_both_halves_but_not_on_the_diagonal(draft):
    assert fill_cells(draft, [0, 1], [1, 2], "−0,1") == "Set 3 pairs to −0,1."
    block = draft.to_spec().correlation[:3, :3]
    assert block.tolist() == [[1, -0.1, -0.1], [-0.1, 1, -0.1], [-0.1, -0.1, 1]]


def test_a_slip_is_kept_in_one_cell_and_refused_in_many(draft):
    with pytest.raises(NortaError, match=r"1\.5 is outside.*3 pairs are as they were"):
        fill_cells(draft, [0, 1, 2], [0, 1, 2], "1.5")
    assert draft.to_spec() == ORIGINAL
    fill_cells(draft, [2], [0], "1.5")
    assert draft.unreadable_cells() == {(0, 2): "1.5"}


@pytest.mark.parametrize(
    "text",
    [
        "0.11\t0.12\r\n0.21\t0.22\r\n",
        "0,11\t12%\n,21\t0.22",
        "0.11 0.12\n0.21  0.22\n\n",
        "0.11,0.12\n0.21, 0.22",
        "0,11;0,12\n0,21;0,22",
    ],
)
def test_a_block_starts_at_the_selected_cell(draft, text):
    assert paste(draft, [2], [0], text) == "Pasted 4 pairs."
    assert draft.to_spec().correlation[2:, :2].tolist() == [[0.11, 0.12], [0.21, 0.22]]


def test_one_pasted_value_fills_the_selection(draft):
    paste(draft, [1, 2, 3], [0], "0,25\n")
    assert draft.to_spec().correlation[0].tolist() == [1, 0.25, 0.25, 0.25]


def test_a_triangle_leaves_its_blanks_and_halves_that_disagree_are_shown(draft):
    paste(draft, [0], [0], "1\t\n0.1\t1")
    assert draft.to_spec().correlation[0, 1] == 0.1
    paste(draft, [0], [0], "1\t0.7\n0.8\t1")
    assert draft.unreadable_cells() == {(0, 1): "0.7 or 0.8"}


@pytest.mark.parametrize("separator", ["\t", ","])
def test_a_whole_matrix_goes_by_its_names_or_else_replaces_ours(draft, separator):
    matrix, order = random_correlation(4, 1, seed=1)[0], [2, 0, 3, 1]
    frame = pd.DataFrame(matrix, index=ORIGINAL.names, columns=ORIGINAL.names)
    assert "by name" in paste(draft, [3], [1], frame.iloc[order, order].to_csv(sep=separator))
    np.testing.assert_allclose(draft.matrix, matrix, atol=1e-15)
    bare = (-frame + 2 * np.eye(4)).to_csv(sep=separator, index=False, header=False)
    assert "replaced it all" in paste(draft, [3], [1], bare)
    np.testing.assert_allclose(draft.matrix, 2 * np.eye(4) - matrix, atol=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\t0\t0\t0\t0\n" * 5, "5 × 5, but there are only 4 variables"),
        ("0.1\n0.2\n0.3", "3 × 1, but only 2 × 3 cells"),
        ("0.1\t0.2", "'0.2' on the diagonal, at Equipment"),
        ("\tLabour\tFuel\nLabour\t1\t0.2\nFuel\t0.2\t1", "no variable here is named 'Fuel'"),
        ("Dear all,\nsee below", "not a block of numbers"),
        (" \n", "no text"),
        pytest.param("0 " * 1_000_001, "past the limit", id="too long"),
    ],
)
def test_a_paste_that_cannot_be_placed_says_why_and_changes_nothing(draft, text, cause):
    with pytest.raises(NortaError, match=cause):
        paste(draft, [2], [1], text)
    assert draft.to_spec() == ORIGINAL
