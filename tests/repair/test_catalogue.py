"""The recipe for a new repair in docs/architecture.md is followed to the letter, on a copy."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from norta_core import REPAIRS, repair_matrix

ROOT = Path(__file__).parents[2]
USES_OF_THE_NINTH = """
import numpy as np
from norta_core import Workspace, compare_repairs, example, fit, read_matrix
from norta_core.cli import main
from norta_core.repair import METHODS
from norta_core.studies import repair_study
from pages.components.dimension.figures import repair_figure
from pages.components.repair.figures import eigenvalue_shifts
from pages.components.repair.table import comparison_table
from pages.components.ui.charts import method_marker

spec = example("li-hammond")
identity, lambda_z = np.eye(3), spec.matching.lambda_z
shrunk = identity + (lambda_z - identity) / (1 - np.linalg.eigvalsh(lambda_z)[0])
assert np.allclose(fit(spec, "shrink").sigma_z, shrunk)
assert np.allclose(Workspace(spec, "shrink").fit().sigma_z, shrunk)

np.savetxt("in.csv", lambda_z, delimiter=",")
assert main(["repair", "in.csv", "--method", "shrink", "-o", "out.csv"]) == 0
assert np.allclose(read_matrix("out.csv").values, shrunk)

comparison = compare_repairs(spec)
assert np.allclose(comparison.outcomes["shrink"].sigma_z, shrunk)
assert "Shrink every entry" in comparison_table(comparison, "shrink")
locked = compare_repairs(spec, fixed=spec.correlation == 0.8)
assert "cannot keep locked entries" in locked.refusals["shrink"]

*_, study = repair_study([8], 6, seed=1)
assert [row.method for row in study.rows] == list(METHODS)
colour = method_marker("shrink")["color"]
assert len({method_marker(method)["color"] for method in METHODS}) == len(METHODS)
assert colour in repair_figure(study.rows, "mean", with_published=False).to_json()
assert colour in eigenvalue_shifts(np.zeros(3), {"shrink": np.ones(3)}).to_json()
"""


def test_a_method_added_by_the_recipe_works_everywhere(tmp_path):
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    solver, row = re.findall(r"```(?:py)?\n(.*?)```", manual.partition("**A repair.**")[2], re.S)[
        :2
    ]
    package = shutil.copytree(ROOT / "norta_core", tmp_path / "norta_core") / "repair"
    with (package / "solvers" / "recipes.py").open("a", encoding="utf-8") as recipes:
        recipes.write(solver)
    table, end = (package / "catalogue.py").read_text(encoding="utf-8"), ")\n\nREPAIRS"
    (package / "catalogue.py").write_text(table.replace(end, row + end), encoding="utf-8")

    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    command = [sys.executable, "-c", USES_OF_THE_NINTH]
    run = subprocess.run(command, cwd=tmp_path, env=os.environ | paths, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


def test_the_manual_describes_every_method_by_its_title():
    manual = (ROOT / "docs" / "repair.md").read_text(encoding="utf-8")
    for method in REPAIRS.values():
        assert f"| {method.title} | `{method.name}` |" in manual


def test_the_signature_prints_short():
    assert len(str(inspect.signature(repair_matrix))) < 500
