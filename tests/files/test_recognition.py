import io
import json

import pandas as pd
import pytest

from norta_core import example, fit, write_samples, write_spec_workbook
from norta_core.files.recognition import recognise
from norta_core.limits import DASHBOARD
from tests.files.test_format_1 import LINK, SAVED


def kind(content):
    return recognise(content.encode() if isinstance(content, str) else content, DASHBOARD)


def test_the_reference_files(cases):
    folders = {"sheets": "list", "specs": "spec", "files/same": "matrix", "files/refused": "matrix"}
    for folder, expected in folders.items():
        for path in (cases / folder).iterdir():
            if path.name != "expected.json":
                assert kind(path.read_bytes()) == expected, path.name


def test_what_other_tools_print(cases):
    for name, expected in json.loads((cases / "layouts" / "expected.json").read_text()).items():
        is_data = "rows" in expected
        if "or_refusal" not in expected:
            assert kind((cases / "layouts" / name).read_bytes()) == (
                "data" if is_data else "matrix"
            ), name


def test_our_own_downloads():
    spec, editable, samples, parquet = example("project-cost"), *(io.BytesIO() for _ in range(3))
    write_spec_workbook(editable, spec)
    write_samples(samples, fit(spec), 20, format="xlsx")
    pd.DataFrame({"a": [1, 2]}).to_parquet(parquet)
    found = [kind(file.getvalue()) for file in (editable, samples, parquet)]
    assert found == ["list", "spec", "data"]
    assert kind(LINK) == kind(SAVED[:150]) == "spec"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Name,P10,P50,P90\nLabour,80,100,150\nSteel,5,6,8", "list"),
        ("Name,Distribution\nLabour,Nonsense", "list"),
        ("name,type,min,max\nRex,dog,1,12\nTom,cat,3,4\nKit,cat,2,5", "data"),
        ("name,p1,p2,p3,q4,q5\nAnn,1,2,3,4,5\nBob,2,2,1,5,3", "data"),
        ("a,b\n1,2\n3,5\n4,4", "data"),
        ("a,b,c\n1,0,1\n0,1,1\n1,1,0\n0,0,1\n1,0,0\n0,1,0\n1,1,1", "data"),
        ("4,3\n3,9", "matrix"),
        ("[[1, 0.5], [0.5, 1]]", "matrix"),
        ("", "data"),
    ],
)
def test_close_calls(text, expected):
    assert kind(text) == expected
