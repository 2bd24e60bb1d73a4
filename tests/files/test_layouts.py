"""The reference files: matrices and data as other tools print them."""

import json
from pathlib import Path

import numpy as np
import pytest

from norta_core import NortaError, files
from norta_core.files.recognition import recognise
from norta_core.limits import DASHBOARD

FOLDER = Path(__file__).parents[1] / "cases" / "layouts"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
REFUSED = {"latex_booktabs.tex", "m.ods", "pandas_truncated_both.txt", "uncalculated.xlsx"}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_gives_its_result(name):
    expected = EXPECTED[name]
    read = getattr(files, expected["reader"])
    if name in REFUSED:
        with pytest.raises(NortaError) as refusal:
            read(FOLDER / name)
        assert expected["or_refusal"] in str(refusal.value)
        return
    found = read(FOLDER / name)
    assert (found.names and list(found.names)) == expected["names"]
    if "values" in expected:
        np.testing.assert_allclose(found.values, expected["values"], atol=1e-12)
    else:
        assert len(found.values) == expected["rows"]
        np.testing.assert_allclose(np.nansum(found.values, axis=0), expected["sums"])


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - REFUSED))
def test_the_dashboard_tells_a_matrix_from_data(name):
    kind = recognise((FOLDER / name).read_bytes(), DASHBOARD)
    assert f"read_{kind}" == EXPECTED[name]["reader"]


def test_a_triangle_that_may_be_in_percent_is_not_taken_for_data():
    assert recognise(b",a,b,c\na,-\nb,25,-\nc,50,10,-", DASHBOARD) == "matrix"
