import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def data(norta):
    values = np.random.default_rng(1).lognormal(size=(400, 3)).round(6)
    frame = pd.DataFrame(values, columns=["steel", "other", "labour"])
    frame.to_csv("data.csv", index=False)
    Path("matrix.csv").write_text(",Labour,Steel\nLabour,1,0.7\nSteel,0.7,1\n")
    return frame


def test_columns_are_matched_by_name_and_the_rest_stay(norta, data):
    status, out, err = norta("reorder data.csv matrix.csv --fixed labour --seed 1")
    result = pd.read_csv(io.StringIO(out))
    assert status == 0 and "left in place: other" in err
    assert result[["other", "labour"]].equals(data[["other", "labour"]])
    assert sorted(result["steel"]) == sorted(data["steel"])
    assert result.corr("spearman").loc["steel", "labour"] == pytest.approx(0.7, abs=1e-5)


@pytest.mark.parametrize(
    ("suffix", "read"), [("xlsx", pd.read_excel), ("parquet", pd.read_parquet)]
)
def test_other_formats_and_measures(norta, data, suffix, read):
    assert norta(f"reorder data.csv matrix.csv --measure pearson --seed 1 -o out.{suffix}")[0] == 0
    assert read(f"out.{suffix}").corr().loc["steel", "labour"] == pytest.approx(0.7, abs=1e-5)


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        (",wood,steel\nwood,1,0.7\nsteel,0.7,1\n", "", "no column of numbers 'wood'"),
        ("1,0.7\n0.7,1\n", "", "2 rows and no labels, but the data have 3 columns"),
        ("1,0,0\n0,1,0\n0,0,1\n", "--fixed wood", "'wood' to fix"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(norta, data, matrix, options, cause):
    Path("matrix.csv").write_text(matrix)
    status, _, err = norta(f"reorder data.csv matrix.csv {options} -o out.csv")
    assert status == 2 and cause in err and not Path("out.csv").exists()


def test_a_column_that_cannot_be_used_is_named_with_the_reason(norta, data):
    data.assign(steel="heavy").to_csv("data.csv", index=False)
    status, _, err = norta("reorder data.csv matrix.csv")
    assert status == 2 and "'Steel' cannot be used (" in err and "text" in err
