import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import example


def test_matched_rows_of_li_and_hammond_have_the_target(app):
    app.open_example("li-hammond")
    app.go("Sample")
    app.click("Use matched rows")
    app.type("Rows", "1000")
    app.main.get_by_text("wrong for a power study").wait_for()
    rows = pd.read_csv(io.BytesIO(app.download("Download CSV")))
    assert len(rows) == 1000
    target = example("li-hammond").correlation
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        found = stats.pearsonr(rows.iloc[:, i], rows.iloc[:, j]).statistic
        assert found == pytest.approx(target[i, j], abs=1e-4)
    np.testing.assert_array_equal(np.sort(np.floor(1000 * rows["U1"])), np.arange(1000))


def test_uploaded_samples_come_back_with_the_specs_correlations(app):
    spec = example("project-cost")
    given = pd.DataFrame(np.random.default_rng(1).gamma(4, size=(500, 4)), columns=spec.names)
    app.open("files")
    app.page.get_by_role("tab", name="Reorder your samples").click()
    file = {"name": "own.csv", "mimeType": "text/csv", "buffer": given.to_csv(index=False).encode()}
    app.main.get_by_role("tabpanel").locator("input[type=file]").first.set_input_files(file)
    rows = pd.read_csv(io.BytesIO(app.download("Reordered CSV")))
    np.testing.assert_allclose(np.sort(rows, axis=0), np.sort(given, axis=0))
    np.testing.assert_allclose(rows.corr(), spec.correlation, atol=1e-4)
