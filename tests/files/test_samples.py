import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from norta_core import (
    NortaError,
    PairRule,
    Spec,
    Workspace,
    example,
    fit,
    load_workspace,
    marginal,
    write_samples,
)
from norta_core.files import python_snippet, read_data
from norta_core.files.samples import SPEC_FILE
from norta_core.files.tables import xlsx_out

NAMES = ["=1+1", "<b>x</b>", "![a](b)"]
SPEC = Spec(
    [marginal("lognorm", s=1), marginal("poisson", mu=1e7), marginal("bernoulli", p=0.3)],
    [[1, 0.4, 0.1], [0.4, 1, -0.2], [0.1, -0.2, 1]],
    names=NAMES,
)
LOCKED = Workspace(example("li-hammond"), "linf", (PairRule(0, 1, locked=True),))


@pytest.fixture(scope="module")
def model():
    return fit(SPEC)


def written(model, n, kind, **options):
    file = io.BytesIO()
    write_samples(file, model, n, format=kind, **options)
    return file.getvalue()


def sheets(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize("design", ["random", "lhs", "sobol"])
def test_files_hold_the_very_rows_of_the_library(model, tmp_path, kind, design):
    path = tmp_path / f"samples.{kind}"
    write_samples(path, model, 300, seed=5, design=design)
    found = read_data(path)
    assert found.names == tuple(NAMES)
    assert np.array_equal(found.values, model.sample(300, 5, design))


def test_counts_are_integers_and_names_are_text(model):
    header, *rows = csv.reader(io.StringIO(written(model, 20_000, "csv", seed=1).decode()))
    assert header == ["'=1+1", *NAMES[1:]] and len(rows) == 20_000
    assert all(row[1].isdigit() and row[2] in "01" for row in rows)
    frame = pd.read_parquet(io.BytesIO(written(model, 9, "parquet", seed=1)))
    assert list(frame) == NAMES and [kind.kind for kind in frame.dtypes] == ["f", "i", "i"]
    book = openpyxl.load_workbook(io.BytesIO(written(model, 9, "xlsx", seed=1)))
    assert [type(cell.value) for cell in book["Samples"][2]] == [float, int, int]
    assert [cell.value for cell in book["Samples"][1]] == NAMES
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_the_workbook_records_how_its_rows_were_made():
    model = LOCKED.fit()
    data = written(model, 200, "xlsx", seed=7, design="lhs", workspace=LOCKED)
    book = sheets(data)
    about = dict(book["About"])
    assert (about["Seed"], about["Design"], about["Rows"]) == ("7", "lhs", 200)
    assert "linf" in about["Method"]
    sampled = np.corrcoef(np.array(book["Samples"][1:]).T)
    matrices = LOCKED.spec.correlation, model.achieved, sampled
    expected = [matrix[np.triu_indices(3, 1)] for matrix in matrices]
    np.testing.assert_allclose(np.array([row[2:] for row in book["Correlations"][1:]]).T, expected)
    assert load_workspace(data) == LOCKED


def test_a_workbook_without_a_seed_says_which_it_used(model):
    book = sheets(written(model, 5, "xlsx"))
    assert np.array_equal(book["Samples"][1:], model.sample(5, int(dict(book["About"])["Seed"])))


def test_rows_past_the_end_of_a_sheet_go_on_the_next(model, monkeypatch):
    monkeypatch.setattr(xlsx_out, "SHEET_ROWS", 11)
    book = sheets(written(model, 25, "xlsx", seed=1))
    parts = [book[title] for title in ("Samples", "Samples 2", "Samples 3")]
    assert [len(part) for part in parts] == [11, 11, 6]
    assert np.array_equal([row for part in parts for row in part[1:]], model.sample(25, 1))


def test_a_spec_too_long_for_one_cell_comes_back_from_the_workbook():
    spec = Spec([marginal("empirical", data=np.random.default_rng(0).normal(size=4000))], [[1]])
    assert load_workspace(written(fit(spec), 3, "xlsx", seed=1)).spec == spec


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_no_rows_and_marginals_outside_the_catalogue(kind):
    model = fit(Spec([stats.rayleigh(), stats.norm()], np.eye(2)))
    reader = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": pd.read_excel}[kind]
    assert reader(io.BytesIO(written(model, 0, kind))).shape == (0, 2)


@pytest.mark.parametrize(("name", "options"), [("a.xls", {}), ("a.csv", {"design": "grid"})])
def test_bad_input_leaves_no_file(model, tmp_path, name, options):
    with pytest.raises(NortaError):
        write_samples(tmp_path / name, model, 5, **options)
    assert list(tmp_path.iterdir()) == []


LONG = Workspace(Spec([marginal("empirical", data=np.arange(900) / 7)], [[1]]))
QUOTED = Workspace(SPEC.replace(names=["'); raise X #", '"""\\', "a b " * 40 + "c"]))


@pytest.mark.parametrize(
    "workspace", [Workspace(SPEC), LOCKED, LOCKED.replace(method="exact"), LONG, QUOTED]
)
def test_the_snippet_draws_the_very_same_samples(workspace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, names = python_snippet(workspace, 50, 3, "sobol"), {}
    if workspace is LONG:
        assert SPEC_FILE in code
        workspace.save(SPEC_FILE)
    exec(code, names)
    assert names["workspace"] == workspace
    assert np.array_equal(names["samples"], workspace.fit().sample(50, 3, "sobol"))
