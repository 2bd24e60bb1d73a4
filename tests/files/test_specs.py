import base64
import json
import zlib

import numpy as np
import pytest

from norta_core import (
    EXAMPLES,
    LimitError,
    NortaError,
    NortaWarning,
    Spec,
    Workspace,
    example,
    load_spec,
    load_workspace,
    marginal,
    random_correlation,
)
from norta_core.files import decode_link, encode_link
from norta_core.targets.patterns import autoregressive
from tests.files import test_format_2
from tests.files.test_format_1 import EXPECTED, LINK, SAVED


def link_to(text):
    return "1." + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


def test_files_and_links_hold_the_whole_workspace(tmp_path):
    for workspace in [
        EXPECTED,
        test_format_2.EXPECTED,
        *(Workspace(example(name)) for name in EXAMPLES),
    ]:
        workspace.save(tmp_path / "spec.json")
        assert load_workspace(tmp_path / "spec.json") == workspace
        assert decode_link(encode_link(workspace)) == workspace


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_spec_file_saved_by_another_editor(encoding):
    assert load_workspace(SAVED.replace("\n", "\r\n").encode(encoding)) == EXPECTED


def test_a_legacy_encoding_is_not_assumed_in_silence():
    with pytest.warns(NortaWarning, match="cp1252"):
        assert load_workspace(SAVED.encode("cp1252")) == EXPECTED


def test_a_link_survives_the_post():
    assert decode_link(f"<{LINK[:80]}\r\n {LINK[80:]}>.") == EXPECTED
    assert decode_link(f"{LINK}&lesson=2#top") == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', "format 3.*upgrade"),
        ('"lognorm"', '"os.system"', "Unknown family 'os.system'"),
        ('"lognorm"', '"rayleigh"', "Unknown family 'rayleigh'"),
        ('"mu": 3', '"mu": NaN', "finite"),
        ('"mu": 3', '"mu": 3, "mu": 4', "'mu' twice"),
        ('"mu": 3', '"mu": 3,', "not valid JSON.*line 6"),
        ('"mu": 3', '"mu": ' + "9" * 5000, "thousands of digits"),
        ('"linf"', '"best"', "Unknown method 'best'"),
        ('"j": 2', '"j": 5', "names variable 5"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_spec_gets_a_clear_message(old, new, message):
    text = SAVED.replace(old, new)
    with pytest.raises(NortaError, match=message):
        load_spec(text.encode())
    with pytest.raises(NortaError, match=message):
        decode_link(link_to(text))


def test_a_link_cut_anywhere_is_refused():
    for end in range(len(LINK) - 1):
        with pytest.raises(NortaError, match="damaged or cut short"):
            decode_link(LINK[:end])


def test_a_newer_link_asks_for_an_upgrade():
    with pytest.raises(NortaError, match="newer version"):
        decode_link(LINK.replace("spec=1.", "spec=2."))


def test_a_large_regular_spec_fits_in_a_link_and_an_irregular_one_says_it_does_not():
    normals = [marginal("norm")] * 200
    regular = Workspace(Spec(normals, autoregressive(200, 0.5)))
    assert decode_link(encode_link(regular)) == regular
    for d in (100, 200):
        with pytest.raises(LimitError, match="share its file"):
            encode_link(Workspace(Spec(normals[:d], random_correlation(d, 1, seed=1)[0])))


def test_a_link_is_the_spec_file_compressed():
    packed = encode_link(EXPECTED).removeprefix("1.")
    text = zlib.decompress(base64.urlsafe_b64decode(packed + "=="))
    assert json.loads(text) == json.loads(SAVED)


def test_the_reference_specs_open(cases):
    for path in (cases / "specs").iterdir():
        assert np.allclose(load_spec(path).correlation, json.loads(path.read_text())["correlation"])
