"""Random matrices and frames, through NumPy's and pandas' own writers with random options.

Each reads back equal or is refused, and few are refused.
"""

import io
import json
import pprint

import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError, read_matrix
from norta_core.files import read_data

SEEDS = range(12)
NAMES = [
    ["cost", "claims", "margin", "delay", "rate", "fx", "oil", "gas", "wage", "rent", "tax", "fee"],
    [f"{thing} {kind}" for thing in ("Steel", "Café", "IT") for kind in ("cost", "a", "Q1", "net")],
    [f"x{k}" for k in range(1, 13)],
    list(range(12)),
]


def pick(rng, *options):
    return options[rng.integers(len(options))]


def some_matrix(rng):
    d = pick(rng, 2, 3, 4, 7, 12)
    values = np.corrcoef(rng.normal(size=(d, d + 3))).round(pick(rng, 1, 2, 4))
    labels = pick(rng, *NAMES)[:d]
    return pd.DataFrame((values + values.T) / 2, labels, labels)


def some_frame(rng):
    n, d = pick(rng, 5, 14, 40), pick(rng, 2, 3, 9)
    makers = [
        lambda: rng.lognormal(6, 1, n).round(2) + 0.005,
        lambda: rng.permutation(n) * 3 + 2,
        lambda: rng.normal(size=n).round(3) + 0.0005,
    ]
    columns = {name: pick(rng, *makers)().round(4) for name in pick(rng, *NAMES)[:d]}
    frame = pd.DataFrame(columns)
    frame = pick(
        rng, frame, frame.iloc[::-1], frame.drop(index=1), frame.sample(frac=1, random_state=rng)
    )
    if rng.random() < 0.3:
        frame = frame.astype(float)
        frame.iloc[2, -1] = np.nan
    return frame


def as_csv(frame, rng):
    separator, decimal = pick(rng, (",", "."), (";", ","), (";", "."), ("\t", "."), (" ", "."))
    index = pick(rng, {}, {"index": False}, {"index_label": False})
    return frame.to_csv(
        sep=separator, decimal=decimal, na_rep="NA", quoting=pick(rng, 0, 1), **index
    )


def as_string(frame, rng):
    text = frame.to_string(index=rng.random() < 0.8, line_width=pick(rng, None, 40, 80))
    return pick(rng, text, text.strip())


def as_repr(frame, rng):
    width, columns, rows = pick(rng, 50, 200), pick(rng, 6, 20, 20), pick(rng, 10, 60, 60)
    with pd.option_context(
        "display.width", width, "display.max_columns", columns, "display.max_rows", rows
    ):
        return repr(frame)


def as_json(frame, rng):
    return frame.to_json(orient=pick(rng, "columns", "split", "records"), indent=pick(rng, 0, 2))


def as_excel(frame, rng):
    file = io.BytesIO()
    frame.to_excel(file, index=rng.random() < 0.5, startrow=pick(rng, 0, 2), engine="openpyxl")
    return file.getvalue()


def as_parquet(frame, rng):
    return frame.rename(columns=str).rename_axis(pick(rng, None, "week")).to_parquet(index=True)


def as_pairs(frame, rng):
    pairs = frame.rename(index="v{}".format, columns="v{}".format).stack()
    pairs = pick(rng, pairs, pairs[np.triu(np.ones(frame.shape, bool), 1).ravel()])
    return pick(rng, pairs.to_csv(), pairs.reset_index().to_csv(), pairs.to_string(dtype=True))


def as_savetxt(frame, rng):
    file, delimiter = io.StringIO(), pick(rng, " ", ",", "\t", ";", ", ")
    header = delimiter.join(f'"{name}"' if " " in str(name) else f"{name}" for name in frame)
    options = {"fmt": pick(rng, "%.18e", "%.4f", "%12.5f"), "comments": pick(rng, "# ", "# ", "")}
    np.savetxt(file, frame, delimiter=delimiter, header=header, **options)
    return file.getvalue()


def as_array(frame, rng):
    options = {
        "linewidth": pick(rng, 30, 75, 200),
        "threshold": pick(rng, 30, 1000, 1000),
        "sign": pick(rng, "-", "+", " "),
        "floatmode": pick(rng, "maxprec", "fixed"),
    }
    with np.printoptions(**options):
        return pick(rng, str, repr)(frame.to_numpy())


def as_lists(frame, rng):
    rows = frame.to_numpy().tolist()
    return pick(rng, str(rows), pprint.pformat(rows, width=30), json.dumps(rows, indent=1))


UNLABELLED = [as_array, as_lists]
WRITERS = [as_csv, as_string, as_repr, as_json, as_excel, as_savetxt, *UNLABELLED]


def check(make, write, read):
    refused = []
    for seed in SEEDS:
        rng = np.random.default_rng([seed, len(write.__name__)])
        frame = make(rng)
        written = write(frame, rng)
        try:
            found = read(written if isinstance(written, bytes) else written.encode())
        except NortaError as error:
            if "cut short" not in str(error):
                refused.append((seed, str(error), written))
            continue
        assert found.values.shape == frame.shape, written
        np.testing.assert_allclose(found.values, frame, atol=1e-12, err_msg=str(written))
        if write not in (*UNLABELLED, as_pairs):
            assert found.names == tuple(map(str, frame)), written
    assert len(refused) <= len(SEEDS) / 6, refused


@pytest.mark.parametrize("write", [*WRITERS, as_pairs])
def test_matrices(write):
    check(some_matrix, write, read_matrix)


@pytest.mark.parametrize("write", [*WRITERS, as_parquet])
def test_frames(write):
    check(some_frame, write, read_data)
