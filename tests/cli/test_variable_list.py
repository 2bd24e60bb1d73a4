import io
import shutil

import pandas as pd
import pytest


def test_the_command_samples_a_list_and_says_what_it_assumed(norta, cases, tmp_path):
    shutil.copy(cases / "sheets" / "cost-estimate.xlsx", tmp_path)
    status, out, err = norta("sample cost-estimate.xlsx -n 1024 --seed 1 --design sobol")
    assert status == 0 and "Spearman was assumed" in err
    zeros = (pd.read_csv(io.StringIO(out)).iloc[:, -2:] == 0).mean()
    assert zeros.tolist() == pytest.approx([0.7, 0.85], abs=0.02)
    status, out, err = norta("check cost-estimate.xlsx --measure pearson")
    assert (status, err) == (0, "")


def test_the_command_names_every_bad_row(norta, tmp_path):
    (tmp_path / "list.csv").write_text("Name;Distribution\nA;Poisson(-1)\nB;Nromal(0, 1)")
    status, _, err = norta("check list.csv")
    assert status == 2 and "Cell B2" in err and "Cell B3" in err
