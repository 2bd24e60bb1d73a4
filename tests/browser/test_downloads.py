import io
from dataclasses import replace

import numpy as np
import pandas as pd

from norta_core import load_workspace
from norta_core.files import read_data
from tests.files.test_format_1 import EXPECTED, LINK


def test_every_download_and_the_snippet_give_the_same_samples(app):
    app.open(f"sample?{LINK.partition('?')[2]}")
    app.type("Rows", "500")
    app.main.get_by_text("The same samples from Python").click()
    code = app.main.get_by_test_id("stCode")
    code.get_by_text("500").first.wait_for()
    names = {}
    exec(code.inner_text(), names)
    expected = replace(EXPECTED, rows=500)
    assert names["workspace"] == expected
    for title in ("CSV", "Parquet", "Excel"):
        file = app.download(f"Download {title}")
        assert np.array_equal(read_data(file).values, names["samples"])
    assert load_workspace(file) == expected
    assert len(pd.read_excel(io.BytesIO(file), "Correlations")) == 10


def test_the_limits_are_explained_before_anything_is_made(app):
    app.open("sample")
    app.type("Rows", "1100000")
    app.main.get_by_text("spreads these over 2 sheets").wait_for()
    app.type("Rows", "5000001")
    app.main.get_by_text("at most 20,000,000 values").wait_for()
    assert app.main.get_by_role("button", name="Download CSV").is_disabled()


def test_a_click_straight_after_typing_downloads_what_was_typed(app):
    app.open("sample")
    app.page.get_by_label("Rows", exact=True).fill("37")
    assert app.download("Download CSV").count(b"\n") == 38
