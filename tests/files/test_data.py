import datetime
import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import NortaError, NortaWarning, Workspace, spec_from_data
from norta_core.files import read_data
from norta_core.files.tables import delimited
from norta_core.fitting import changes_made
from tests.files.saving import saved_table, some_data, some_habits, workbook

ROWS = [[1.5, 2], [2.5, 7], [0.5, 4]]


def read(text, **options):
    return read_data(text.encode(), **options)


def test_habits_of_saving_in_any_combination():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        habits = some_habits(rng)
        rows, numbers = some_data(rng, habits)
        found = read_data(saved_table(rows, habits))
        assert found.names == tuple(numbers), habits
        np.testing.assert_array_equal(found.values.T, list(numbers.values()), str(habits))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nkg,m\n1.5,2\n2.5,7\n0.5,4\nTotal,13",
        ",a,b\n0,1.5,2\n1,2.5,7\n2,0.5,4",
        '"a" "b"\n"1" 1.5 2\n"2" 2.5 7\n"3" 0.5 4',
        "a,b\n1.5,2\na,b\n2.5,7\n\n0.5,4",
        "a;b\n1,50 €;2\n2,50 €;7\n0,50 €;4",
        'a,note,b\n1.5,"two\nlines, and a comma",2\n2.5,5" nail,7\n0.5,,4',
        "Order date,a,b\n45296,1.5,2\n45305,2.5,7\n45314,0.5,4",
    ],
)
@pytest.mark.parametrize("piece", [7, 500_000])
def test_what_surrounds_the_data_is_not_taken_for_data(text, piece, monkeypatch):
    monkeypatch.setattr(delimited, "_PIECE", piece)
    found = read(text)
    assert (found.names, found.values.tolist()) == (("a", "b"), ROWS)


def _frame():
    return pd.DataFrame(
        {
            "a": [1.5, 2.5, 0.5],
            "site": ["N", "S", "N"],
            "day": [datetime.datetime(2024, 1, k) for k in (1, 2, 3)],
            "fixed": [7, 7, 7],
            "blank": [np.nan] * 3,
            "won": [True, False, True],
        }
    )


def _excel(frame):
    return workbook(Data=[list(frame), *frame.astype(object).where(frame.notna()).values.tolist()])


@pytest.mark.parametrize(
    "saved",
    [lambda f: f, lambda f: f.to_csv(index=False).encode(), _excel, pd.DataFrame.to_parquet],
)
def test_unusable_columns_are_left_out_and_listed(saved):
    found = read_data(saved(_frame()))
    assert found.values.tolist() == [[1.5, 1], [2.5, 0], [0.5, 1]]
    assert found.left_out == {
        "site": "text",
        "day": "dates or times",
        "fixed": "constant",
        "blank": "empty",
    }


def test_a_word_among_numbers_is_named():
    found = read("a,b\n1,2\nabout 3,5\n4,1\n2,2\n7,0")
    assert found.names == ("b",) and "A3" in found.left_out["a"]


def test_a_doubtful_mark_is_settled_by_evidence_or_by_the_user():
    assert read("a;b\n1.234;0,5\n2.500;1,5").values[:, 0].tolist() == [1234, 2500]
    assert read('a,b\n"1,234",0.5\n"2,500",1.5').values[:, 0].tolist() == [1234, 2500]
    with pytest.raises(NortaError, match=r"A2.*1\.234 or 1234"):
        read("a\tb\n1,234\t1\n2,500\t2")
    assert read("a\tb\n1,234\t1\n2,500\t2", decimal=",").values[0, 0] == 1.234


def test_a_stray_separator_is_refused():
    with pytest.raises(NortaError, match="Row 3 has 3 cells"):
        read("a,b\n1,2\n3,4,5\n6,7\n8,1")


def test_columns_can_be_picked_by_name():
    assert read_data(_frame(), columns=["WON", "a"]).names == ("won", "a")
    with pytest.raises(NortaError, match="'site' cannot be used: text"):
        read_data(_frame(), columns=["site"])


def test_one_warning_lists_what_was_left_out():
    with pytest.warns(NortaWarning, match="Left out 'site' \\(text\\), 'day'") as caught:
        spec = spec_from_data(io.StringIO(_frame().to_csv(index=False)))
    assert len(caught) == 1 and (spec.names, spec.measure) == (("a", "won"), "spearman")


@pytest.mark.parametrize("source", [None, 3, {"a": ["x", "y"]}, b"a,b\n", pd.DataFrame()])
def test_a_source_without_data_is_refused(source):
    with pytest.raises(NortaError):
        spec_from_data(source)


def _check_samples(frame, spec):
    """The data's marginals and the model's correlations; and any distance is reported."""
    frame = frame[list(spec.names)].map(float)
    np.testing.assert_allclose(spec.correlation, frame.corr("spearman"), atol=1e-12)
    model = Workspace(spec, clip=True).fit()
    samples = model.sample(60_000, seed=1)
    for name, drawn in zip(spec.names, samples.T, strict=True):
        column = frame[name].dropna()
        assert np.isin(drawn, column).all()
        levels = np.unique(column)
        shares = [stats.ecdf(x).cdf.evaluate(levels) for x in (drawn, column)]
        np.testing.assert_allclose(*shares, atol=0.008)
    np.testing.assert_allclose(stats.spearmanr(samples).statistic, model.achieved, atol=0.02)
    assert model.worst_error < 1e-9 or f"{model.worst_error:.3g}" in " ".join(changes_made(model))
    return model.worst_error


@pytest.mark.filterwarnings("ignore::norta_core.NortaWarning")
@pytest.mark.parametrize(
    ("name", "d", "exact"),
    [("anes96", 10, True), ("penguins", 5, True), ("randhie_every5th", 10, False)],
)
def test_samples_are_like_real_data(shared_cases, name, d, exact):
    path = shared_cases / "data" / f"{name}.csv"
    spec = spec_from_data(path)
    assert spec.d == d
    assert (_check_samples(pd.read_csv(path, dtype=str), spec) < 1e-9) == exact


@pytest.mark.filterwarnings("ignore::norta_core.NortaWarning")
def test_samples_are_like_the_demonstration():
    from plotly.data import tips

    assert _check_samples(tips(), spec_from_data(tips())) < 1e-9
