import io

import numpy as np
import pandas as pd

from tests.browser.driver import expect
from tests.browser.pages.test_files_page import upload


def headline(app, label):
    metric = app.main.get_by_test_id("stMetric").filter(has_text=label)
    return float(metric.get_by_test_id("stMetricValue").inner_text().replace(",", ""))


def test_p80_of_the_cost_estimate_is_that_of_the_summed_download(app, cases):
    app.open("files")
    upload(app, (cases / "sheets" / "cost-estimate.xlsx").read_bytes(), "cost-estimate.xlsx")
    app.click("Use this list")
    app.go("Outcome")
    p80 = headline(app, "P80")
    app.click("Add an outcome")
    app.type("Formula", "SUM([Civl])")
    expect(app.main).to_contain_text("Did you mean [Civil]?")
    app.type("Formula", "SUM([Civil])")
    expect(app.main).to_contain_text("The choice of copula")
    civil_p80 = headline(app, "P80")
    assert "SUM([Civil])" in app.download("Download a report").decode()

    app.go("Sample")
    rows = pd.read_csv(io.BytesIO(app.download("Download CSV")))
    assert rows.shape == (10_000, 12)
    assert p80 == round(np.percentile(rows.sum(axis=1), 80))
    assert civil_p80 == round(np.percentile(rows.iloc[:, :5].sum(axis=1), 80))
