import gc
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import NortaError, NortaWarning, fit, spec_from_data

SIZES = ["S", "M", "L"]


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(400, 4)) + rng.normal(size=(400, 1))
    return pd.DataFrame(
        {
            "late": np.where(z[:, 0] > 1, "Yes", "No"),
            "cost": z[:, 1],
            "grade": pd.cut(z[:, 2], [-99, -1, 1, 99], labels=["low", "medium", "high"]),
            "size": np.array(SIZES)[np.digitize(z[:, 3], [0, 1])],
        }
    )


def test_text_is_left_out_by_default(frame):
    with pytest.warns(NortaWarning, match="Left out 'late'"):
        assert spec_from_data(frame).names == ("cost",)


def test_two_texts_and_ordered_categories_become_labels_and_no_order_is_invented(frame):
    with pytest.warns(NortaWarning, match=r"'size' \(text with no order given\)"):
        spec = spec_from_data(frame, labels=True)
    assert spec.names == ("late", "cost", "grade")
    assert [m.labels for m in spec.marginals] == [("No", "Yes"), None, ("low", "medium", "high")]
    coded = np.column_stack([frame.late == "Yes", frame.cost, frame.grade.cat.codes])
    np.testing.assert_allclose(spec.correlation, stats.spearmanr(coded).statistic, atol=1e-12)
    rows = fit(spec).frame(4096, seed=1, design="sobol")
    assert (rows.late == "Yes").mean() == pytest.approx((frame.late == "Yes").mean(), abs=0.002)


@pytest.mark.parametrize("form", ["frame", "csv", "parquet"])
def test_a_given_order_is_used(frame, form):
    part = frame[["cost", "size"]]
    source = {"frame": part, "csv": part.to_csv(index=False).encode(), "parquet": part.to_parquet()}
    spec = spec_from_data(source[form], labels={"size": SIZES}, marginals="fitted")
    assert spec.marginals[1].labels == tuple(SIZES)
    expected = stats.spearmanr(part.cost, part["size"].map(SIZES.index)).statistic
    assert spec.correlation[0, 1] == pytest.approx(expected)


def test_a_survey_needs_no_column_of_numbers():
    answers = {"a": ["yes", "No", "no", None, "Yes"], "b": ["m", "f", "f", "m", "m"]}
    with pytest.warns(NortaWarning, match="'f' counts as 0 and 'm' as 1"):
        spec = spec_from_data(answers, labels=True)
    assert spec.marginals[0].labels == ("No", "yes") and spec.correlation[0, 1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"labels": {"size": ["S", "L"]}}, "leaves out 'M'"),
        ({"labels": {"size": set(SIZES)}}, "must be a list"),
        ({"labels": {"cost": SIZES}}, "not a column of a few different texts"),
        ({"labels": True, "columns": ["cost", "size"]}, "'size' cannot be used"),
        ({"labels": "yes"}, "True, False"),
    ],
)
def test_an_order_that_does_not_fit_is_refused(frame, options, cause):
    with pytest.raises(NortaError, match=cause):
        spec_from_data(frame, **options)


def test_nothing_keeps_a_data_set_once_its_spec_is_gone():
    def use_and_discard(seed):
        spec = spec_from_data(np.random.default_rng(seed).normal(size=(5000, 2)))
        fit(spec).sample(100, seed=1)

    use_and_discard(0)  # Whatever is computed once, for everybody, is computed here.
    tracemalloc.start()
    try:
        use_and_discard(1)
        gc.collect()
        kept_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept_bytes < 5000 * 8  # Less than one column.
