"""Arrow's reading of a large file is that of the careful reader, or it stands aside."""

import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError
from norta_core.files import read_data
from norta_core.files.datasets import from_clean_csv
from norta_core.files.tables.grid import Expected

rng = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "site": rng.choice(["North, far", "M", "N", "none", None], 300),
        "cost": rng.lognormal(size=300),
        "count": rng.poisson(3, 300),
        "gaps": np.where(rng.random(300) < 0.2, np.nan, rng.normal(size=300).round(3)),
        "won": rng.random(300) < 0.5,
        "day": pd.date_range("2024-01-01", periods=300),
    }
)
CLEAN = FRAME.to_csv(index=False)
TOTALS = ",".join(map(str, FRAME[["cost", "count", "gaps"]].sum()))


def outcome(data):
    try:
        found = read_data(data)
    except NortaError as error:
        return str(error)
    texts = {name: (c.levels, c.codes.tobytes()) for name, c in found.text_columns.items()}
    return found.names, found.values.tobytes(), found.left_out, found.notes, texts


@pytest.mark.parametrize(
    ("text", "is_clean"),
    [
        (CLEAN, True),
        ("\ufeff" + CLEAN.replace("\n", "\r\n") + "\r\n", True),
        (FRAME.to_csv(), True),
        (FRAME.to_csv(sep=";", decimal=",", na_rep="NA"), True),
        (FRAME.to_csv(sep="\t", quoting=1, index=False), True),
        (f"Title\n{CLEAN}", False),
        (CLEAN + CLEAN, False),
        (f"{CLEAN}Total,{TOTALS},,", False),
        (f"{CLEAN},{TOTALS},,", False),
        (f"{CLEAN}Source: ours,,,,,", False),
        (f"{CLEAN}N,inf,1,1,True,", False),
        (f"{CLEAN}N,#N/A,1,1,True,", False),
        (f"{CLEAN}N,$5,1,1,True,", False),
        (f"{CLEAN}N,1,5,1,1,True,", False),
        (f'{CLEAN}N,1,1,1,True,"never closed\nN,2,2,2,True,\n', False),
    ],
    ids=range(15),
)
def test_both_readers_agree(text, is_clean, monkeypatch):
    data = text.encode()
    careful = outcome(data)
    monkeypatch.setattr(from_clean_csv, "SMALLEST_FILE", 0)
    taken = from_clean_csv.clean_csv_columns(data, None, Expected(100, square=False))
    assert (taken is not None) == is_clean
    assert outcome(data) == careful
