import codecs
import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from norta_core import Spec, fit, marginal, read_matrix, write_samples
from norta_core.cli import main
from norta_core.files import matrix_csv
from norta_core.files.tables.csv_out import csv_line, guarded, unguarded

TEXTS = st.text("a1 ,;|\t\n\"'=+-@", max_size=8)


@settings(max_examples=400)
@given(st.lists(TEXTS, min_size=1, max_size=3))
@example(["a", "b;=1+1;c"])
def test_no_cell_is_a_formula_whatever_the_separator(names):
    line = csv_line(names)
    for separator in ",;|\t":
        for row in csv.reader(io.StringIO(line), delimiter=separator):
            assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
    assert not any(cell.startswith("=1") for cell in line.split(" "))


@settings(max_examples=400)
@given(TEXTS)
def test_the_guard_comes_off_again(text):
    assert unguarded(guarded(text)) == text


@pytest.mark.parametrize("name", ["Labour - civil", "Cost +10%", "x = 1", "a@b", "Buyer's fee"])
def test_ordinary_names_are_untouched(name):
    assert csv_line([name]) == name


def test_a_matrix_keeps_its_guarded_names():
    names = ("a", "b;=1+1;c", "d =1|@e")
    assert read_matrix(matrix_csv(np.eye(3), names).encode()).names == names


@pytest.mark.parametrize(("name", "marked"), [("Größe, net", True), ("Size", False)])
def test_only_files_with_other_than_ascii_get_excels_mark(name, marked, tmp_path, capsysbinary):
    spec = Spec([marginal("norm")] * 2, np.eye(2), names=[name, "b"])
    samples, repaired = tmp_path / "samples.csv", tmp_path / "repaired.csv"
    write_samples(samples, fit(spec), 3, seed=1)
    (tmp_path / "matrix.csv").write_bytes(matrix_csv(np.eye(2), spec.names).encode())
    assert main(["repair", str(tmp_path / "matrix.csv"), "-o", str(repaired)]) == 0
    for path in (samples, repaired):
        assert path.read_bytes().startswith(codecs.BOM_UTF8) == marked
        assert list(pd.read_csv(path))[-2:] == [name, "b"]
    spec.save(tmp_path / "spec.json")
    main(["sample", str(tmp_path / "spec.json"), "-n", "1"])
    assert capsysbinary.readouterr().out.decode().startswith(csv_line(spec.names))
