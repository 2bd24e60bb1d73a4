import csv

import pytest

from norta_core import PairRule, Workspace, compare_repairs, example
from pages.components.repair.record import record_csv


def test_the_record_has_every_pair_with_its_rule_and_the_largest_change_first():
    spec = example("expert").replace(names=["=1+1", "Price, net", "Fuel", "Margin"])
    rules = PairRule(1, 2, locked=True), PairRule(1, 3, weight=10, direction="down")
    workspace = Workspace(spec, "linf", rules, min_eigenvalue=0.01)
    outcome = compare_repairs(spec, **workspace.repair_options()).outcomes["linf"]
    rows = list(csv.DictReader(record_csv(workspace, outcome).splitlines()))
    by_pair = {(row["First variable"], row["Second variable"]): row for row in rows}

    assert len(by_pair) == 6 and ("'=1+1", "Fuel") in by_pair
    changes = [abs(float(row["Change"])) for row in rows]
    assert changes == sorted(changes, reverse=True)
    assert changes[0] == pytest.approx(workspace.fit().worst_error)
    locked = by_pair["Price, net", "Fuel"]
    assert [locked[key] for key in ("Target", "Result", "Change")] == ["0.8", "0.8", "0"]
    assert locked["Rule"] == "locked"
    assert by_pair["Price, net", "Margin"]["Rule"] == "weight 10, only down"
    assert "linf" in locked["Method"] and "0.01" in locked["Rules for all pairs"]
