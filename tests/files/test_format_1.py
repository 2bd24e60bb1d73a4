"""A file and a link that people have saved. They must open whole for ever: never edit them."""

import numpy as np
import pandas as pd

from norta_core import PairRule, Spec, Workspace, load_workspace, marginal
from norta_core.files import decode_link

SAVED = """\
{
  "format": 1,
  "measure": "spearman",
  "variables": [
    {"name": "Café", "family": "lognorm", "params": {"s": 0.5, "scale": 100}},
    {"name": "=1+1", "family": "poisson", "params": {"mu": 3}},
    {"name": "Delay", "family": "pert", "params": {"low": 1, "mode": 2, "high": 6}},
    {"name": "Fine", "family": "table",
      "params": {"values": [0.0, 10.0], "probabilities": [0.75, 0.25]}},
    {"name": "Past", "family": "empirical", "params": {"data": [1.5, 2.0, 2.0, 7.0]}}
  ],
  "correlation": [
    [1.0, 0.4, 0.0, 0.1, 0.2],
    [0.4, 1.0, -0.25, 0.0, 0.0],
    [0.0, -0.25, 1.0, 0.0, 0.0],
    [0.1, 0.0, 0.0, 1.0, 0.0],
    [0.2, 0.0, 0.0, 0.0, 1.0]
  ],
  "workspace": {"method": "linf",
    "rules": [{"i": 0, "j": 1, "locked": true, "weight": 1.0, "direction": "any"},
      {"i": 1, "j": 2, "locked": false, "weight": 2.5, "direction": "up"}],
    "max_change": 0.2, "min_eigenvalue": 0.01, "clip": true}
}
"""
LINK = (
    "http://127.0.0.1:8501/specify?spec=1.eJxVUstuwjAQ_Je91kVOWooUqadWPfeOEFqCAwt-RLYDRSgf1O_oj"
    "3VtSJsckigznlnv7F6hcd5ghKoQYBSGziuoILQKGbYg4ISecKNVgGp5BYsm8W_Y_Hwz2aAhfWFAu51lI4Za9Gj48BX"
    "4JWdzAaFGzaJCyr4XfxavxUMxdmgdheDsxMF0UD2NRe9K42WiUj5OJNqdb724LQtKAXva7aF6Gbt8kFVjk5j6m7icU"
    "He5YzmTouDXilnvNrghTZHu1GIu5Kycr8benxji2FuZljxxAhP_LUZki4LjKblCehZcpO-5Tu285zYjcRjVks9IrvI"
    "sZP4WqeJKLBOSmMd0gTsnMz5gN90_Xgx_A5PR8g-9Myu-wdn5Y2ixVnkGKu7dNo2YbMNN-G7YBeL5CjjkuLWrj4pPR"
    "d8pNlAcetop9oQteVXfugG0F0hhURYd8oAGaYM6jLRlWp2xtmshxWPwa13v0e5UWi_WG7Jr1iibh5ZAyd61pvZ2nb7"
    "_BaEI3UQ"
)
EXPECTED = Workspace(
    Spec(
        [
            marginal("lognorm", s=0.5, scale=100),
            marginal("poisson", mu=3),
            marginal("pert", low=1, mode=2, high=6),
            marginal("table", values=[0, 10], probabilities=[0.75, 0.25]),
            marginal("empirical", data=[1.5, 2, 2, 7]),
        ],
        [
            [1, 0.4, 0, 0.1, 0.2],
            [0.4, 1, -0.25, 0, 0],
            [0, -0.25, 1, 0, 0],
            [0.1, 0, 0, 1, 0],
            [0.2, 0, 0, 0, 1],
        ],
        "spearman",
        ["Café", "=1+1", "Delay", "Fine", "Past"],
    ),
    method="linf",
    rules=(PairRule(0, 1, locked=True), PairRule(1, 2, weight=2.5, direction="up")),
    max_change=0.2,
    min_eigenvalue=0.01,
    clip=True,
)


def test_the_saved_file_opens_whole():
    assert load_workspace(SAVED.encode()) == EXPECTED


def test_the_link_opens_whole():
    assert decode_link(LINK) == EXPECTED


def test_a_saved_workbook_opens_whole_and_gives_the_same_rows(cases):
    path = cases / "saved" / "format-1.xlsx"
    workspace = load_workspace(path)
    assert workspace == EXPECTED
    model = workspace.fit()
    np.testing.assert_allclose(model.sample(32, seed=7), pd.read_excel(path, "Samples"), rtol=1e-7)
    sobol_rows = [[133.622706243, 2, 4.184435945, 0, 1.5], [91.58788499, 4, 2.245583265, 10, 7]]
    np.testing.assert_allclose(model.sample(2, 7, "sobol"), sobol_rows, rtol=1e-7)
