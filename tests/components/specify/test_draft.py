import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norta_core import NortaError, PairRule, Workspace, example
from pages.components.specify.draft import Draft
from pages.components.ui.typed import parse_correlation, parse_list, parse_whole


@pytest.fixture
def draft():
    return Draft(example("project-cost"))


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,5", 0.5), ("−.3", -0.3), (" 0.129 ", 0.129), ("45%", 0.45), ("-1", -1), ("0,125", 0.125)],
)
def test_a_correlation_is_read_as_it_was_meant(text, value):
    assert parse_correlation(text) == value


@pytest.mark.parametrize("text", ["", "5", "1,5", "nan", "inf", "0.5.1", "high"])
def test_anything_else_is_kept_and_explained(draft, text):
    draft.set_cell(2, 0, text)
    assert draft.to_spec() is None and "Labour and Equipment" in draft.problems[0]
    assert draft.unreadable_cells()[0, 2] == text and draft.matrix[0, 2] == 0.3


def test_whole_numbers():
    texts = ["1000000", "1e6", "1,000,000", "1.000.000", " 1 000 000", "0.1e7"]
    assert {parse_whole(text, 1) for text in texts} == {10**6}
    assert parse_whole(str(2**70 + 1), 0) == 2**70 + 1
    for text in ("0", "2.5", "-3", "many", "", "1e999"):
        with pytest.raises(NortaError):
            parse_whole(text, 1)


def test_lists():
    assert parse_list("10,20") == [10, 20]
    assert parse_list("1, 2, 3") == parse_list("1,2,3") == parse_list("1;2\n3") == [1, 2, 3]
    assert parse_list("0,5 1,5") == [0.5, 1.5]
    with pytest.raises(NortaError, match="one number or several"):
        parse_list("1,000,000")


def test_one_entry_rematches_one_pair(draft):
    assert draft.source.matching.lambda_z.shape == (4, 4)
    draft.set_cell(3, 1, "0.1")
    spec = draft.to_spec()
    assert spec.correlation[1, 3] == 0.1 and spec.matching.pairs_solved == 1


def test_switching_family_and_back_loses_nothing(draft):
    draft.variables[0].set_family("cauchy")
    assert draft.to_spec() is None and "spearman" in draft.problems[0]
    draft.variables[0].set_family("pert")
    assert draft.to_spec() == example("project-cost")


def test_locks_follow_a_renamed_and_moved_variable(draft):
    workspace = Workspace(draft.source, rules=(PairRule(1, 3, locked=True),))
    draft.variables[3].name = "Late"
    draft.remove(0)
    moved = workspace.with_spec(draft.to_spec(), draft.moved())
    assert moved.rules == (PairRule(0, 2, locked=True),)


def test_groups_are_gathered_with_their_correlations_and_mistyped_cells(draft):
    for i in (0, 3):
        draft.variables[i].set_group(" People ")
    draft.set_cell(1, 3, "high")
    draft.gather_groups()
    assert draft.names == ["Labour", "Delays", "Materials", "Equipment"]
    assert draft.unreadable_cells()[1, 2] == "high"
    draft.set_cell(1, 2, "0.1")
    draft.rename_group("People", "Crew")
    spec = draft.to_spec()
    assert spec.groups == ("Crew", "Crew", None, None) and spec.correlation[0, 1] == 0.6


@given(
    st.lists(st.tuples(st.sampled_from(["add", "duplicate", "remove", "move"]), st.integers(0, 20)))
)
def test_no_sequence_of_changes_disturbs_the_other_correlations(changes):
    original = example("project-cost")
    draft = Draft(original)
    for change, k in changes:
        if change == "add" or len(draft.variables) == 1:
            draft.add()
        elif change == "move":
            draft.move(k % len(draft.variables), k // 5)
        else:
            getattr(draft, change)(k % len(draft.variables))
    old, new = (list(side) for side in (draft.moved().keys(), draft.moved().values()))
    np.testing.assert_array_equal(
        draft.to_spec().correlation[np.ix_(new, new)], original.correlation[np.ix_(old, old)]
    )
