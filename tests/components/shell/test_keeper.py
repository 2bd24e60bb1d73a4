import numpy as np

from norta_core import PairRule, Spec, Workspace, marginal
from pages.components.shell.keeper import StoredCopy, workspace_from_parts


def test_only_the_parts_that_changed_are_sent_and_they_give_the_workspace_back():
    columns = np.random.default_rng(0).normal(size=(3, 4000))
    spec = Spec([marginal("empirical", data=column) for column in columns], np.eye(3))
    first = Workspace(spec, rules=(PairRule(0, 2, locked=True),), seed=2**60 + 1)
    copy = StoredCopy()
    whole = copy.update(first)
    parts = list(whole["texts"].values())
    assert workspace_from_parts(parts) == first
    assert copy.update(first) == {"revision": whole["revision"]}  # Too long to repeat.

    second = first.replace(spec=spec.replace(names=["x1", 'a "name" {', "x3"]))
    change = copy.update(second)
    assert change["base"] == whole["revision"] and list(change["texts"]) == [2]
    parts[2] = change["texts"][2]
    assert workspace_from_parts(parts) == second
