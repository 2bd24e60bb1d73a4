import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from norta_core.errors import LimitError, NortaError
from norta_core.estimation import marginal_from_percentiles
from norta_core.examples import EXAMPLES, example
from norta_core.files import load_spec
from norta_core.spec import Spec
from norta_core.spec_format import to_cells
from norta_core.workspace import PairRule, SavedOutcome, Workspace

TWO = [stats.norm(), stats.expon()]


def test_a_spec_is_immutable_and_equal_by_value():
    matrix = np.array([[1, 0.5], [0.5, 1]])
    spec = Spec(TWO, matrix)
    matrix[0, 1] = 0
    assert spec.correlation[0, 1] == 0.5
    with pytest.raises(ValueError, match="read-only"):
        spec.correlation[0, 1] = 0
    with pytest.raises(AttributeError):
        spec.measure = "kendall"
    assert len({spec, pickle.loads(pickle.dumps(spec)), spec.replace(names=["a", "b"])}) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((TWO, [[1, 0.5], [0.4, 1]]), r"not symmetric: \(x1, x2\) is 0.5 but \(x2, x1\) is 0.4"),
        ((TWO, [[1, 2], [2, 1]]), "between −1 and 1"),
        ((TWO, [[2, 0], [0, 1]]), "diagonal must be 1"),
        ((TWO, [[1, np.nan], [np.nan, 1]]), "finite"),
        ((TWO, [[1, 0], [0]]), "equal length"),
        ((TWO, np.eye(3)), "2 variables, but"),
        ((TWO, np.eye(2), "rank"), "Unknown measure"),
        ((TWO, np.eye(2), "pearson", ["a", "a"]), "Two variables are named 'a'"),
        ((TWO, np.eye(2), "pearson", ["a", "b\nc"]), "control character"),
        ((TWO, np.eye(2), "pearson", "ab"), "must be a list"),
        (([], np.eye(0)), "at least one"),
        (([stats.norm(), stats.cauchy()], np.eye(2)), "x2: .* spearman"),
        (([stats.norm(), stats.bernoulli(0)], np.eye(2), "spearman"), "x2: .* constant"),
    ],
)
def test_bad_specs_name_their_cause(arguments, cause):
    with pytest.raises(NortaError, match=cause):
        Spec(*arguments)


def test_the_limit_on_variables():
    with pytest.raises(LimitError, match="2,000"):
        Spec([stats.norm()] * 2001, None)


def test_a_labelled_frame_is_read_by_name():
    frame = pd.DataFrame([[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]], list("cab"), list("cab"))
    assert Spec([stats.norm()] * 3, frame, names=list("abc")).correlation[0, 1] == 0.3


@pytest.mark.parametrize("name", EXAMPLES)
def test_saving_loses_nothing(name, tmp_path):
    example(name).save(tmp_path / "spec.json")
    assert load_spec(tmp_path / "spec.json") == example(name)


def test_a_failed_save_leaves_the_old_file(tmp_path):
    (path := tmp_path / "spec.json").write_text("old")
    with pytest.raises(NortaError, match="x1 is not from the catalogue"):
        Spec([stats.nakagami(2)], [[1]]).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def chosen():
    rules = (PairRule(2, 1, locked=True), PairRule(0, 1, weight=3, direction="down"))
    return Workspace(example("li-hammond"), "linf", rules, 0.1, 0.001, True)


def test_a_workspace_round_trips_and_is_also_a_spec_file():
    document = json.loads(json.dumps(chosen().to_dict()))
    assert Workspace.from_dict(document) == chosen()
    assert Spec.from_dict(document) == chosen().spec


def test_a_workspace_fits_under_its_rules():
    model = chosen().fit()
    assert model.achieved[1, 2] == pytest.approx(0.8, abs=1e-9)
    assert model.achieved[0, 1] <= -0.4 + 1e-9
    assert np.linalg.eigvalsh(model.sigma_z)[0] >= 0.001 - 1e-9


def test_rules_follow_their_variables():
    moved = chosen().with_spec(chosen().spec.subset([2, 1]))
    assert moved.rules == (PairRule(0, 1, locked=True),)


def grouped():
    said = marginal_from_percentiles("lognorm", {10: 50, 90: 200})
    return Spec([said, *TWO], np.eye(3), "spearman", list("abc"), ["Civil", None, "Civil"])


def test_a_spec_takes_a_judgement_and_keeps_it_while_its_marginal_stays():
    spec = grouped()
    assert spec.marginals[0].ppf(0.9) == pytest.approx(200)
    assert spec.judgements[0].percentiles == {10: 50, 90: 200}
    assert spec.subset([2, 0]).judgements == (None, spec.judgements[0])
    assert spec.replace(names=list("xbc")).judgements == spec.judgements
    assert spec.replace(marginals=[stats.norm()] * 3).judgements == (None,) * 3
    with pytest.raises(NortaError, match="x1: Its judgement is about another"):
        Spec([stats.norm()], [[1]], judgements=spec.judgements[:1])


def test_groups_stay_with_their_variables():
    spec = grouped()
    assert spec.group_members == {"Civil": [0, 2]}
    assert spec.subset([1, 0]).groups == (None, "Civil")
    assert spec.replace(names=list("xbz")).groups == spec.groups
    longer = spec.replace(marginals=TWO * 2, correlation=np.eye(4), names=list("wxyc"))
    assert longer.groups == (None, None, None, "Civil")
    assert spec != spec.replace(groups=None)
    assert pickle.loads(pickle.dumps(spec)) == spec


def test_formulas_follow_renamed_variables_and_groups():
    spec = grouped()
    workspace = Workspace(spec, outcomes={"Cost": "SUM([Civil]) + 2 * [b] - [c]"})
    in_place = {0: 0, 1: 1, 2: 2}

    def formula_after(**changes):
        return workspace.with_spec(spec.replace(**changes), in_place).outcomes[0].formula

    assert formula_after(names=["a", "c", "Site b"]) == "SUM([Civil]) + 2 * [c] - [Site b]"
    assert formula_after(groups=["Works", None, "Works"]) == "SUM([Works]) + 2 * [b] - [c]"
    assert formula_after(groups=["Works", None, "Civil"]) == workspace.outcomes[0].formula


def test_long_lines_are_cut_into_cells_outside_their_strings():
    outcomes = {f"Outcome {k}": 'MAX([a], "1, 2"), ' * 500 for k in range(9)}
    document = Workspace(grouped(), outcomes=outcomes).to_dict()
    cells = to_cells(document)
    assert max(map(len, cells)) < 32_767
    assert json.loads("\n".join(cells)) == document


def test_a_file_has_the_oldest_format_that_holds_it():
    assert chosen().to_dict()["format"] == 1
    newer = [{"seed": 2}, {"rows": 5}, {"design": "lhs"}, {"tail_df": 4}, {"spec": grouped()}]
    for change in [*newer, {"outcomes": [SavedOutcome("Sum", "[a] + [b]")]}]:
        workspace = chosen().replace(**change)
        document = json.loads(json.dumps(workspace.to_dict(), sort_keys=True))
        assert document["format"] == 2
        assert Workspace.from_dict(document) == workspace


def test_edits_in_a_row_rematch_only_the_pairs_that_changed():
    spec = example("project-cost")
    assert spec.matching.lambda_z.shape == (4, 4)
    target = spec.correlation.copy()
    target[0, 1] = target[1, 0] = 0.11
    edited = spec.replace(correlation=target).replace(names=list("abcd"))
    assert edited.matcher is spec.matcher
    assert edited.matching.pairs_solved == 1
    assert edited.subset([3, 2, 1, 0]).matching.pairs_solved == 0


def test_a_notebook_shows_the_variables_as_text():
    html = grouped().replace(names=["<b>a</b>", "b", "c"])._repr_html_()
    assert "&lt;b&gt;a" in html and "<b>" not in html
    assert "Civil" in html and "Lognormal" in html and "1.000" in html


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3)
    ),
    max_leaves=5,
)


@given(st.data())
def test_a_damaged_document_gives_a_workspace_or_a_norta_error(data):
    spec = data.draw(st.sampled_from([example("insurance"), grouped()]))
    choices = {"outcomes": [("Sum", "[a]")], "tail_df": 4, "rows": 9, "seed": 3, "design": "lhs"}
    document = node = chosen().replace(spec=spec, **choices).to_dict()
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or not node[key] or data.draw(st.booleans()):
            break
        node = node[key]
    node[key] = data.draw(ANYTHING)
    try:
        workspace = Workspace.from_dict(document)
    except NortaError as error:
        assert "\n" not in str(error)
    else:
        assert Workspace.from_dict(workspace.to_dict()) == workspace
