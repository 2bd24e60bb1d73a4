import io

import numpy as np
import pytest

from norta_core import read_matrix, repair_matrix
from norta_core._support.matrices import from_upper

BROKEN = from_upper([0.9, 0.9, -0.9], 3)


@pytest.fixture
def repair(norta, tmp_path):
    (tmp_path / "m.csv").write_text(",a,b,c\na,1,.9,.9\nb,.9,1,-.9\nc,.9,-.9,1\n")

    def run(options):
        status, out, err = norta(f"repair m.csv {options}")
        assert status == 0, err
        return read_matrix(io.BytesIO(out.encode())).values, err

    return run


@pytest.mark.parametrize("options", ["--lock a b --lock A c", "--lock 1 2 --lock 3 1"])
def test_two_locks_leave_the_third_entry_its_bound(repair, options):
    matrix, notes = repair(options)
    assert matrix[0].tolist() == [1, 0.9, 0.9] and "for b and c" in notes
    assert matrix[1, 2] == pytest.approx(2 * 0.9**2 - 1, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "0,5,1\n5,0,2\n1,2,0\n",
        "c;a;b\r\n1;1;2,0\r\n1;1;5\r\n2,0;5;1\r\n",
        "name\tb\tc\ta\nc\t2\t1\t1\na\t5\t1\t1\nb\t1\t2\t5\n",
    ],
)
def test_weights_and_a_floor_give_the_librarys_result(repair, tmp_path, text):
    (tmp_path / "w.csv").write_text(text)
    expected = repair_matrix(BROKEN, weights=from_upper([5, 1, 2], 3), min_eigenvalue=0.01).matrix
    for weights in ("--weights w.csv", "--weight a b 5 --weight 3 2 2"):
        matrix, notes = repair(f"{weights} --min-eigenvalue 0.01")
        assert matrix == pytest.approx(expected, abs=1e-12) and "singular" not in notes


def test_a_file_of_locks(repair, tmp_path):
    (tmp_path / "f.csv").write_text("1 0 0\n0 1 1\n0 1 1\n")
    assert repair("--fixed f.csv")[0][1, 2] == -0.9


@pytest.mark.parametrize("method", ["nearest", "l1", "linf", "eigen"])
def test_a_singular_result_says_so_and_a_rounded_one_has_a_cholesky_factor(repair, method):
    assert "singular" in repair(f"--method {method}")[1]
    matrix, notes = repair(f"--method {method} --round 2")
    assert np.array_equal(matrix, matrix.round(2)) and "positive definite" in notes
    assert np.diag(np.linalg.cholesky(matrix)).min() > 0.01


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--lock a b c", "among a, b and c"),
        ("--lock a d", "names 'd', but the variables are a, b and c"),
        ("--lock a 1", "two different variables"),
        ("--weight a b heavy", "not a number"),
        ("--method eigen --lock a b", "cannot keep locked entries"),
        ("--min-eigenvalue 1", "below 1"),
        ("--round 0", "decimals"),
        ("--fixed m.csv", "only 1"),
        ("--weights short.csv", "short.csv: It must hold 3 rows of 3 numbers"),
        ("--weights other.csv", "are not the matrix's variables"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(repair, norta, tmp_path, options, cause):
    (tmp_path / "short.csv").write_text("1,2\n2,1\n")
    (tmp_path / "other.csv").write_text("a,b,z\n1,1,1\n1,1,1\n1,1,1\n")
    status, out, err = norta(f"repair m.csv {options}")
    assert (status, out) == (2, "") and cause in err
