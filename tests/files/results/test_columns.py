import io

import numpy as np
import pandas as pd
import pytest

from norta_core import Spec, Workspace, fit, marginal
from tests.files.test_samples import sheets, written

LABELS = ["niedrig", "=1+1", 'höher, "sehr"']
SPEC = Spec(
    [
        marginal("table", labels=LABELS, probabilities=[0.5, 0.3, 0.2]),
        marginal("uniform", loc=100, scale=100).occurring(0.3),
        marginal("constant", value=7.5),
        marginal("poisson", mu=3),
    ],
    [[1, 0.3, 0, 0], [0.3, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
    "spearman",
    ["Level", "Risk", "Fee", "Count"],
)
OUTCOMES = [("Ratio", "Risk / Count"), ("Low", 'Level = "niedrig"')]
WORKSPACE = Workspace(SPEC, outcomes=OUTCOMES)


@pytest.fixture(scope="module")
def model():
    return fit(SPEC)


def test_a_frame_has_names_integers_and_ordered_labels(model):
    frame, rows = model.frame(200, 1), model.sample(200, 1)
    assert list(frame) == list(SPEC.names) and frame["Count"].dtype == np.int64
    assert frame["Level"].cat.ordered and list(frame["Level"].cat.categories) == LABELS
    np.testing.assert_array_equal(frame.assign(Level=frame["Level"].cat.codes), rows)


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_labels_and_outcomes_are_written(model, kind):
    data = written(model, 200, kind, seed=1, workspace=WORKSPACE, outcomes=True)
    reader = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": pd.read_excel}[kind]
    found, frame = reader(io.BytesIO(data)), model.frame(200, 1)
    expected = list(frame["Level"])
    if kind == "csv":
        assert data.startswith("\ufeff".encode())
        expected = [label.replace("=", "'=") for label in expected]
    assert list(found["Level"]) == expected
    np.testing.assert_allclose(found["Ratio"], frame["Risk"] / frame["Count"].replace(0, np.nan))
    np.testing.assert_array_equal(found["Low"], frame["Level"] == "niedrig")


def test_the_workbook_compares_the_marginals_and_sums_up_the_outcomes(model):
    workspace = WORKSPACE.replace(outcomes=[*OUTCOMES, ("Broken", "[Rsik]")])
    book = sheets(written(model, 1000, "xlsx", seed=1, workspace=workspace))
    frame = model.frame(1000, 1)
    checks = {row[:2]: row[2:] for row in book["Marginals"]}
    assert checks["Risk", "Mean"] == pytest.approx((45, frame["Risk"].mean()))
    assert checks["Risk", "P90"][0] == pytest.approx(100 + 100 * 2 / 3)
    assert checks["Risk", "Share of 0"] == pytest.approx((0.7, (frame["Risk"] == 0).mean()))
    assert checks["Level", "Share of =1+1"] == pytest.approx(
        (0.3, (frame["Level"] == "=1+1").mean())
    )
    assert checks["Fee", "Mean"] == (7.5, 7.5)
    assert {row[2:] for row in book["Correlations"] if "Fee" in row} == {(0, 0, 0)}
    figures = {row[:2]: row[2] for row in book["Outcomes"]}
    assert figures["Low", "Mean"] == pytest.approx((frame["Level"] == "niedrig").mean())
    assert "Did you mean [Risk]?" in figures["Broken", "Note"]


@pytest.mark.parametrize("design", ["lhs", "matched"])
def test_stratified_rows_have_the_requested_shares(model, design):
    frame = model.frame(2000, 1, design)
    assert (frame["Risk"] == 0).sum() == 1400 and (frame["Level"] == "niedrig").sum() == 1000
    assert set(frame["Fee"]) == {7.5}
