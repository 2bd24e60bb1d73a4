import doctest

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pages.components.ui import names as module
from pages.components.ui.names import short_names


def test_the_examples_hold():
    assert doctest.testmod(module) == (0, 2)


@pytest.mark.parametrize(
    ("names", "length", "labels"),
    [
        (["a (kg)", "b (kg)"], 8, ["a (kg)", "b (kg)"]),
        (["Civil works north", "Civil works south"], 8, ["north", "south"]),
        (["cost_labour_total", "cost_steel_total"], 8, ["labour", "steel"]),
        (
            ["Steel (t)", "Steel (EUR)", "Concrete (t)", "Piling (EUR)"],
            11,
            ["Steel (t)", "Steel (EUR)", "Concrete", "Piling"],
        ),
        (
            [
                "North site 1: Mechanical works",
                "North site 1: Mechanical tests",
                "East site 2: Tax",
            ],
            18,
            ["Nor. 1: Mec. wor.", "Nor. 1: Mec. tes.", "East 2: Tax"],
        ),
        (
            ["Northern region line 101", "Northern region line 102", "Tax"],
            12,
            ["Northern…101", "Northern…102", "Tax"],
        ),
    ],
)
def test_what_names_share_goes_first(names, length, labels):
    assert short_names(names, length) == labels


@settings(max_examples=100)
@given(
    st.lists(
        st.lists(st.sampled_from(["a", "b", "long word", " ", "(k)", "…", "#1", "#2", "_"]))
        .map("".join)
        .filter(str.strip),
        max_size=30,
        unique=True,
    ),
    st.integers(6, 24),
)
def test_labels_fit_and_never_coincide(names, length):
    labels = short_names(names, length)
    assert len(set(labels)) == len(names)
    assert all(0 < len(label) <= length for label in labels)
