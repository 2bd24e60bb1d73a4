import io
import json
import socket

import numpy as np
import pandas as pd
import pytest

from norta_core import PairRule, Workspace, example, fit, load_workspace, read_matrix


def rows_of(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)


def test_check_gives_the_verdict(norta):
    status, out, _ = norta("check li-hammond.json --json")
    report = json.loads(out)
    assert (status, report["verdict"]) == (0, "defective") and "U" in report["reason"]
    assert report["eigenvalues"][0] == pytest.approx(-0.0092, abs=5e-5)
    assert norta("check lognormals.json")[1].startswith("infeasible: Stock A and Stock B")


@pytest.mark.parametrize("design", ["random", "lhs", "sobol"])
def test_sample_streams_the_librarys_rows(norta, design):
    status, out, err = norta(f"sample project-cost.json -n 4e4 --seed 5 --design {design}")
    assert (status, err) == (0, "") and out.startswith("Labour,Materials,Equipment,Delays")
    expected = fit(example("project-cost")).sample(40_000, 5, design)
    np.testing.assert_array_equal(rows_of(out), expected)


@pytest.mark.parametrize(
    ("suffix", "read"),
    [("csv", pd.read_csv), ("xlsx", pd.read_excel), ("parquet", pd.read_parquet)],
)
def test_sample_writes_files(norta, suffix, read):
    assert norta(f"sample project-cost.json -n 50 --seed 1 -o out.{suffix}") == (0, "", "")
    expected = fit(example("project-cost")).sample(50, 1)
    np.testing.assert_allclose(read(f"out.{suffix}"), expected, rtol=1e-13)


def test_a_repair_or_a_clip_is_reported(norta):
    assert "(linf)" in norta("sample li-hammond.json -n 3 --method linf")[2]
    assert "clipped" in norta("sample lognormals.json -n 3 --clip")[2]


def test_sample_can_be_exact(norta):
    _, out, err = norta("sample singular.json -n 100 --method exact")
    np.testing.assert_allclose(rows_of(out).sum(axis=1), 1.5, atol=1e-7)
    assert "P99 is 1.5 against" in err


def test_sample_uses_the_saved_choices(norta):
    saved = Workspace(example("li-hammond"), "l1", (PairRule(1, 2, locked=True),))
    saved.save("saved.json")
    out = norta("sample saved.json -n 9 --seed 2")[1]
    np.testing.assert_array_equal(rows_of(out), saved.fit().sample(9, 2))
    norta("sample saved.json -n 9 -o out.xlsx")
    assert load_workspace("out.xlsx") == saved


def test_repair_writes_highams_nearest_matrix(norta, tmp_path):
    (tmp_path / "m.csv").write_text(";a;b;c\na;1;1;0\nb;1;1;1\nc;0;1;1\n")
    status, _, err = norta("repair m.csv -o fixed.csv")
    repaired = read_matrix("fixed.csv")
    assert status == 0 and "nearest" in err and list(repaired.names) == ["a", "b", "c"]
    np.testing.assert_allclose(repaired.values[0], [1, 0.7607, 0.1573], atol=5e-5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check absent.json", "absent.json"),
        ("check li-hammond.json --seconds -1", "-1"),
        ("check li-hammond.json --seconds nan", "nan"),
        ("sample project-cost.json", "-n"),
        ("sample project-cost.json -n -4", "-4"),
        ("sample project-cost.json -n 2.5", "2.5"),
        ("sample project-cost.json -n 5 -o out.pdf", ".csv"),
        ("sample project-cost.json -n 5 -o no/such/out.csv", "out.csv"),
        ("sample lognormals.json -n 5 -o out.csv", "Stock A and Stock B"),
        ("repair li-hammond.json --method best", "best"),
        ("repair li-hammond.json -o out.csv", "spec file"),
        ("sample project-cost.json -n 1e12 -o out.xlsx", "25,000,000 rows"),
        ("--port 70000", "70000"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_is_one_line_and_no_file(norta, tmp_path, line, cause):
    before = set(tmp_path.iterdir())
    status, out, err = norta(line)
    assert (status, out) == (2, "") and err.count("\n") == 1 and cause in err
    assert set(tmp_path.iterdir()) == before


def test_a_port_in_use_is_named(norta):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = norta(f"--port {port}")
    assert status == 2 and f"127.0.0.1:{port}" in err
