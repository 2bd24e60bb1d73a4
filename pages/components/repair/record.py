"""The record of a repair, for whoever must review it."""

import itertools

from norta_core._support.matrices import Array
from norta_core.comparison import RepairOutcome
from norta_core.files.tables.csv_out import csv_line
from norta_core.repair import REPAIRS
from norta_core.workspace import PairRule, Workspace
from pages.components.ui.style import MEASURE_TITLES

DIRECTION_TITLES = {"any": "either way", "up": "only up", "down": "only down"}
_DECIMALS = 8  # Beyond these there is only the rounding of the matching.
_HEADER = (
    "First variable",
    "Second variable",
    "Target",
    "Result",
    "Change",
    "Rule",
    "Method",
    "Measure",
    "Rules for all pairs",
)


def record_csv(workspace: Workspace, outcome: RepairOutcome) -> str:
    """One row for every pair: the changed ones first, largest first, then the rest in order."""
    spec, method = workspace.spec, REPAIRS[workspace.method]
    method_text = f"{method.title}, code name {method.name}"
    if not outcome.report.converged:
        method_text += ", stopped early"
    shared = [method_text, MEASURE_TITLES[spec.measure], _overall_rules(workspace)]
    rules = rules_in_words(workspace)
    changed = [(i, j) for i, j in outcome.changed_pairs.tolist()]
    matrices = spec.correlation, outcome.achieved, outcome.achieved - spec.correlation

    lines = [csv_line(_HEADER)]
    for i, j in dict.fromkeys([*changed, *itertools.combinations(range(spec.d), 2)]):
        names = csv_line([spec.names[i], spec.names[j]])
        numbers = ",".join(_plain_number(matrix, i, j) for matrix in matrices)
        lines.append(f"{names},{numbers},{csv_line([rules.get((i, j), ''), *shared])}")
    return "\n".join(lines) + "\n"


def rules_in_words(workspace: Workspace) -> dict[tuple[int, int], str]:
    """For each pair that has a rule, what it asks."""
    return {(rule.i, rule.j): _in_words(rule) for rule in workspace.rules}


def _in_words(rule: PairRule) -> str:
    if rule.locked:
        return "locked"
    words = []
    if rule.weight != 1:
        words.append(f"weight {rule.weight:g}")
    if rule.direction != "any":
        words.append(DIRECTION_TITLES[rule.direction])
    return ", ".join(words)


def _overall_rules(workspace: Workspace) -> str:
    rules = []
    if workspace.max_change is not None:
        rules.append(f"no normal correlation changes by more than {workspace.max_change:g}")
    if workspace.min_eigenvalue:
        rules.append(f"no eigenvalue below {workspace.min_eigenvalue:g}")
    return ", ".join(rules)


def _plain_number(matrix: Array, i: int, j: int) -> str:
    return f"{matrix[i, j]:z.{_DECIMALS}f}".rstrip("0").removesuffix(".")
