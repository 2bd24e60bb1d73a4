import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import Spec, load_spec, load_workspace, marginal, random_correlation
from norta_core.files import decode_link
from norta_core.spec_format import to_json
from tests.files.saving import workbook
from tests.files.test_format_1 import EXPECTED, SAVED


def tab(app, name):
    app.main.get_by_role("tab", name=name).click()
    app.page.wait_for_timeout(200)


def upload(app, content, name="upload.csv"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    app.main.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)


def paste(app, text):
    box = app.page.get_by_label("Or paste it")
    box.fill(text)
    box.press("Control+Enter")


def shows(app, text):
    app.main.get_by_text(text).first.wait_for()
    app.settle()


def saved(app):
    tab(app, "Save and share")
    return load_workspace(app.download("Download the spec file"))


def test_an_estimate_goes_from_its_workbook_to_samples_and_comes_back_equal(app, cases):
    path = cases / "sheets" / "cost-estimate.xlsx"
    app.open()
    app.go("Import and save")  # 1
    upload(app, path.read_bytes(), path.name)  # 2
    shows(app, "This looks like a list of variables")
    shows(app, "does not say which kind of correlation")
    app.click("Use this list")  # 3
    app.go("Sample")  # 4
    samples = pd.read_csv(io.BytesIO(app.download("Download CSV")))  # 5

    spec = load_spec(path, measure="spearman")
    assert tuple(samples) == spec.names
    # Three standard errors, for 10,000 rows.
    assert (samples.iloc[:, -2:] == 0).mean().tolist() == pytest.approx([0.7, 0.85], abs=0.014)
    np.testing.assert_allclose(stats.spearmanr(samples).statistic, spec.correlation, atol=0.04)

    app.go("Import and save")
    tab(app, "Save and share")
    exported = app.download("Download the workbook")
    app.go("Specify")
    app.click("New")
    app.go("Import and save")
    tab(app, "Import")
    upload(app, exported, "norta-spec.xlsx")
    app.click("Use this list")
    assert saved(app).spec == spec


def test_a_pasted_matrix_is_shown_first_then_matched_by_name_and_undone(app):
    before = saved(app.open("files")).spec
    tab(app, "Import")
    paste(app, "\tdelays\tLABOUR\ndelays\t1\nLABOUR\t−0,25*\t1")
    shows(app, "Its labels match 2 of your 4 variables")
    assert saved(app).spec == before
    tab(app, "Import")
    app.click("Use as the target")
    expected = before.correlation.copy()
    expected[0, 3] = expected[3, 0] = -0.25
    assert saved(app).spec == before.replace(correlation=expected)
    app.click("Undo")
    assert saved(app).spec == before


def test_converting_completing_and_repairing_each_need_consent(app):
    app.open("files")
    paste(app, "1,1.2\n1.2,1")
    shows(app, "negative eigenvalue −0.2")
    assert app.main.get_by_role("button", name="Use as the target").count() == 0
    app.main.get_by_text("Take the nearest valid matrix instead").click()
    shows(app, "The largest change is 0.2")
    upload(app, workbook(Sheet=[["a", "b", "c"], [4, 3], [3, 9, 2.4], [None, 2.4, 1]]), "m.xlsx")
    app.main.get_by_text("It is a covariance matrix: convert it").click()
    app.main.get_by_text("Complete the missing entries").click()
    shows(app, "by maximum determinant")
    app.click("Use as the target")
    spec = saved(app).spec
    assert spec.names == ("a", "b", "c")
    assert spec.correlation[0].tolist() == pytest.approx([1, 0.5, 0.4])


def test_data_go_in_and_samples_like_them_come_out_with_names_still_text(app):
    names = ["=1+1", "<b>x</b>", "![a](http://127.0.0.1/b)"]
    z = np.random.default_rng(0).normal(size=(300, 4))
    frame = pd.DataFrame({names[0]: np.exp(z[:, 0] + z[:, 3]), names[1]: (z[:, 3] > 0) * 1})
    frame[names[2]], frame["![site](b)"] = np.abs(3 + z[:, 2] + z[:, 3]).round(), "North"
    app.open("files")
    shows(app, "244 rows of 6 variables")
    upload(app, frame.to_csv(sep=";", decimal=",", index=False).encode("utf-16"))
    shows(app, "300 rows of 3 variables")
    shows(app, "![site](b)")
    app.choose("Its marginal", "Lognormal")
    app.click("Use these data")
    assert app.main.locator("img").count() == 0
    assert "<b>x</b>" in app.main.locator(".ytick text").all_text_contents()
    assert [m.family for m in saved(app).spec.marginals] == ["lognorm", "empirical", "empirical"]
    app.go("Sample")
    samples = pd.read_parquet(io.BytesIO(app.download("Download Parquet")))
    assert list(samples) == names and set(samples[names[2]]) <= set(frame[names[2]])
    found, expected = (stats.spearmanr(table).statistic for table in (samples, frame[names]))
    np.testing.assert_allclose(found, expected, atol=0.04)


def test_a_spec_file_opens_whole_and_a_damaged_one_changes_nothing(app):
    app.open("files")
    upload(app, SAVED.encode(), "spec.json")
    shows(app, "1 locked pair, 1 weighted pair")
    app.click("Open this spec")
    upload(app, json.dumps(json.loads(SAVED) | {"format": 3}).encode(), "newer.json")
    shows(app, "upgrade to open it")
    assert saved(app) == EXPECTED
    assert decode_link(app.main.get_by_test_id("stCode").inner_text()) == EXPECTED


def test_a_spec_too_long_for_a_link_says_so_and_offers_the_file(app):
    app.open("files")
    app.click("Use these data")
    assert "spec=" in app.page.url
    data = np.random.default_rng(0).normal(size=9000)
    large = Spec([marginal("empirical", data=data)] * 2, random_correlation(2, 1, seed=1)[0])
    tab(app, "Import")
    upload(app, to_json(large.to_dict()).encode(), "spec.json")
    app.click("Open this spec")
    assert saved(app).spec == large and "spec=" not in app.page.url
    shows(app, "too long for a link")
