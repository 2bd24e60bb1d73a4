"""Imports run one way."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A part of the core may import only from its own layer or an earlier one, and never in a circle.
LAYERS = [
    {"errors", "limits", "_support"},
    {"marginals"},
    {"matching"},
    {"spec_format", "spec"},
    {"repair", "random_matrices", "sampling"},
    {"model", "student_model"},
    {"fitting"},
    {"exact"},
    {"diagnosis"},
    {"workspace", "comparison", "targets", "outcomes"},
    {"estimation", "files"},
    {"examples"},
    {"studies"},
    {"cli"},
    {"api", "__init__", "__main__"},
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


SOURCES = {
    module_name(path): path
    for top in ("norta_core", "pages")
    for path in (ROOT / top).rglob("*.py")
}


def imported_by(name, *, on_load=False):
    tree = ast.parse(SOURCES[name].read_text(encoding="utf-8"))
    for node in tree.body if on_load else ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{name} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in SOURCES else node.module


def rank(name):
    return RANK[[*name.split("."), "__init__"][1]]


@pytest.mark.parametrize("name", [name for name in SOURCES if name.startswith("norta_core")])
def test_the_core_imports_downward(name):
    for other in imported_by(name):
        assert other.split(".")[0] not in ("streamlit", "plotly", "pages", "benchmarks", "tests")
        if other.startswith("norta_core."):  # The package itself holds only the version at first.
            assert rank(other) <= rank(name), f"{name} imports {other}"


def test_nothing_imports_a_page_and_pages_hold_no_solver():
    for name in (name for name in SOURCES if name.startswith("pages")):
        for other in imported_by(name):
            assert other.split(".")[0] not in ("scipy", "cvxpy"), f"{name} imports {other}"
            assert not other.startswith("pages.") or other.startswith("pages.components")


def test_no_import_runs_in_a_circle():
    graph = {name: set(imported_by(name, on_load=True)) & set(SOURCES) for name in SOURCES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_the_core_loads_no_heavy_library_until_it_is_needed():
    code = "import sys, norta_core.api, norta_core.cli.commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"streamlit", "plotly", "cvxpy", "pandas", "pyarrow", "openpyxl"} & set(loaded)
