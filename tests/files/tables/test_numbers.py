import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norta_core import NortaError
from norta_core.files import parse_number
from norta_core.files.tables.numbers import read_cell, read_cells


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "0,5": 0.5,
        "−.3": -0.3,
        " 12.3 % ": 0.123,
        ".45**": 0.45,
        "1e-3": 0.001,
        "1.234": 1.234,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1\u202f234,5": 1234.5,
        "1'234'567": 1234567,
        "12,34,567": 1234567,
        "($1,200.00)": -1200,
        "５": 5,
    }.items(),
)
def test_numbers_as_people_write_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "high", "nan", "inf", "1e999", "1_0", "--1", "1.2.3", "1 2"])
def test_other_text_is_refused(text):
    with pytest.raises(NortaError):
        parse_number(text)


def test_a_comma_that_may_group_thousands_is_not_guessed():
    with pytest.raises(NortaError, match=r"1\.234 or 1234"):
        parse_number("1,234")
    assert parse_number("1,000", correlation=True) == 1


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back(value):
    assert parse_number(repr(value)) == value


@given(st.lists(st.from_regex(r"\A-?[0-9]{0,4}[.,]?[0-9]{0,4}(e-?[0-9])?%?\Z"), max_size=30))
def test_reading_in_bulk_agrees_with_reading_one_by_one(texts):
    texts = [*texts, "1.234", "-12,345", "0.123"]
    np.testing.assert_array_equal(
        np.column_stack(read_cells(pa.array(texts))), list(map(read_cell, texts))
    )
