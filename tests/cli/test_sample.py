import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from norta_core import Workspace, example, fit


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_matched_rows_have_a_target_that_norta_misses(norta):
    status, out, err = norta("sample li-hammond.json -n 1000 --seed 1 --design matched")
    assert status == 0 and "then matched to the target" in err and "these 1,000 rows" not in err
    np.testing.assert_allclose(table(out).corr(), example("li-hammond").correlation, atol=1e-5)
    assert "miss the target by up to" in norta("sample project-cost.json -n 4 --design matched")[2]


def test_saved_rows_seed_and_design_are_the_defaults(norta):
    spec = example("project-cost")
    Workspace(spec, rows=16, design="sobol").save("saved.json")
    np.testing.assert_allclose(
        table(norta("sample saved.json")[1]), fit(spec).sample(16, 1, "sobol")
    )
    overridden = norta("sample saved.json -n 3 --seed 2 --design random")[1]
    np.testing.assert_allclose(table(overridden), fit(spec).sample(3, 2))
    assert norta("sample project-cost.json -n 3")[1] != norta("sample project-cost.json -n 3")[1]


def test_the_printed_table_is_that_of_the_sampled_column(norta):
    outcomes = [("Cost", "Labour + 12 * Delays"), ("Delays", "Labour / Delays")]
    Workspace(example("project-cost"), outcomes=outcomes, rows=5000).save("saved.json")
    rows = table(norta("sample saved.json --outcomes")[1])
    np.testing.assert_allclose(rows["Cost"], rows["Labour"] + 12 * rows["Delays"])
    assert rows["Delays (outcome)"].isna().equals(rows["Delays"] == 0)

    status, out, err = norta("outcome saved.json --threshold 200 --report report.html")
    printed = next(line.split()[1] for line in out.splitlines() if line.startswith("P80"))
    assert status == 0 and float(printed) == pytest.approx(rows["Cost"].quantile(0.8), abs=0.05)
    assert f"no value in {(rows['Delays'] == 0).sum()} of 5,000 rows" in err
    assert "Chance above 200" in out and printed in Path("report.html").read_text("utf-8")


def test_a_mistake_in_a_formula_is_one_line(norta):
    status, out, err = norta("outcome project-cost.json --formula [Labor]+1")
    assert (status, out, err.count("\n")) == (2, "", 1) and "Did you mean [Labour]?" in err


def test_the_t_copula_is_chosen_by_its_degrees_of_freedom(norta):
    _, out, err = norta("sample project-cost.json -n 20 --seed 1 --tail-df 4")
    expected = fit(example("project-cost"), tail_df=4).sample(20, 1)
    np.testing.assert_allclose(table(out), expected)
    assert "does not mean independence" in err
    assert norta("sample singular.json -n 5 --tail-df 4 --method exact")[0] == 2
