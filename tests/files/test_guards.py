"""Input past a limit is refused in little memory, and no input raises anything but NortaError."""

import contextlib
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from norta_core import NortaError, load_workspace, read_matrix, spec_from_data
from norta_core.files import decode_link, read_data
from tests.files.saving import saved_matrix, some_habits, some_matrix, workbook
from tests.files.test_format_1 import SAVED

pytestmark = pytest.mark.filterwarnings("ignore::norta_core.NortaWarning")


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_input_is_refused_under_a_cap_on_memory(tmp_path):
    command = [sys.executable, "-m", "tests.files.oversized", str(tmp_path)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    refusals = json.loads(done.stdout)
    assert len(refusals) == 14
    assert {name: text for name, text in refusals.items() if "limit of" not in text} == {}


def with_part(name, change):
    """A small workbook with one of its parts rewritten."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Sheet=[["a", "b"], [1, 0.5], [0.5, 1]]))) as source,
        zipfile.ZipFile(file, "w") as target,
    ):
        for part in source.namelist():
            target.writestr(part, (change if part == name else bytes)(source.read(part)))
    return file.getvalue()


SHEET = "xl/worksheets/sheet1.xml"


def test_a_stray_cell_in_the_far_corner_costs_nothing():
    far = b'<row r="1048576"><c r="XFD1048576" t="str"><v>end</v></c></row></sheetData>'
    found = read_matrix(with_part(SHEET, lambda xml: xml.replace(b"</sheetData>", far)))
    assert found.values[0, 1] == 0.5 and "1048576" in found.notes[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: b'<!DOCTYPE w [<!ENTITY a "1">]>' + xml[xml.index(b"<worksheet") :],
        lambda xml: b"<a>" * 1000 + b"</a>" * 1000,
        lambda xml: xml[:-30],
    ],
)
def test_a_damaged_workbook_is_called_so(change):
    with pytest.raises(NortaError, match="damaged"):
        read_matrix(with_part(SHEET, change))


def survives(data):
    for reader in (read_matrix, spec_from_data, load_workspace):
        with contextlib.suppress(NortaError):
            reader(data)
    with contextlib.suppress(NortaError):
        values = read_matrix(data, covariance=True, complete=True).values
        assert np.array_equal(values, values.T) and np.all(np.diag(values) == 1)


_CELLS = ["1", "1", "0", "2", ".5", "-0,3", "", "", "a", "b", "-", "NA", "1. a", '"', "1e308", "5%"]
_CELLS += ["Total", "Max", "#N/A", "# a", "r", "N", "[[1", "0]]", "...", "Pearson Correlation"]


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.sampled_from(_CELLS), max_size=5), max_size=6),
    st.sampled_from([*",;\t |", "  "]),
)
def test_any_small_table(rows, separator):
    survives("\n".join(separator.join(row) for row in rows).encode())


@given(st.binary() | st.text().map(str.encode))
def test_any_bytes(data):
    survives(data)


@given(st.text() | st.text("1.eJ_-=%?&spec"))
def test_any_link(text):
    with pytest.raises(NortaError):
        decode_link(text)


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data))
        data[at : at + rng.integers(3)] = bytes(
            rng.choice([*b',;\t\n "01a-\0\xff'], rng.integers(3)).tolist()
        )
    return bytes(data)


def test_good_files_with_a_few_bytes_changed():
    table = pd.DataFrame({"a": [1.5, 2, 4], "b": [3, 1, 2]}).to_parquet()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        habits = some_habits(rng)
        survives(mutated(saved_matrix(some_matrix(rng, habits.d), habits), rng))
        with contextlib.suppress(NortaError):
            read_data(mutated(table, rng))


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.data(), _JSON)
def test_a_spec_with_any_value_anywhere(data, value):
    document = node = json.loads(SAVED)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or data.draw(st.integers(0, 4)) == 4:
            break
        node = node[key]
    node[key] = value
    with contextlib.suppress(NortaError):
        load_workspace(json.dumps(document).encode())
