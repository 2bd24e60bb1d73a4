"""A file and a link that people have saved. They must open whole for ever: never edit them."""

from norta_core import PairRule, Spec, Workspace, load_workspace, marginal, mixture
from norta_core.files import decode_link
from norta_core.marginals.judgement import judged

SAVED = """\
{
  "format": 2,
  "measure": "spearman",
  "variables": [
    {"name": "Piling", "group": "Civil", "family": "triang",
      "params": {"loc": 800, "scale": 600, "c": 0.3333333333333333}},
    {"name": "Flood", "group": "Risks", "family": "occurring", "params": {
      "of": {"family": "truncated", "params": {
        "of": {"family": "lognorm", "params": {"s": 0.5408656182, "scale": 100}}, "high": 400}},
      "p": 0.3, "otherwise": 0}, "judgement": {"P10": 50.0, "P90": 200.0}},
    {"name": "Price", "family": "mixture", "params": {"of": [
      {"family": "norm", "params": {"loc": 10}}, {"family": "constant", "params": {"value": 20}}],
      "weights": [0.7, 0.3]}},
    {"name": "Soil", "group": "Civil", "family": "table", "params": {
      "labels": ["firm", "soft, wet", "peat"], "probabilities": [0.5, 0.3, 0.2]}},
    {"name": "Fee", "family": "constant", "params": {"value": 12.5}},
    {"name": "Return", "family": "johnsonsu", "params": {"a": -1.129348797, "b": 1.966553784,
      "loc": 3.006177788, "scale": 2.889354034},
      "judgement": {"Mean": 5.0, "Standard deviation": 2.0, "Skewness": 1.0, "Kurtosis": 6.0}}
  ],
  "correlation": [
    [1.0, 0.2, 0.1, 0.4, 0.0, 0.0],
    [0.2, 1.0, 0.0, 0.0, 0.0, 0.0],
    [0.1, 0.0, 1.0, 0.0, 0.0, -0.3],
    [0.4, 0.0, 0.0, 1.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, 1.0, 0.0],
    [0.0, 0.0, -0.3, 0.0, 0.0, 1.0]
  ],
  "workspace": {"rules": [{"i": 0, "j": 3, "locked": true, "weight": 1.0, "direction": "any"}],
    "outcomes": [{"name": "Works", "formula": "SUM([Civil]) + MAX([Flood], 10)"}],
    "tail_df": 5, "rows": 2048, "seed": 18446744073709551617, "design": "sobol"}
}
"""
LINK = (
    "http://127.0.0.1:8501/specify#spec=1.eJx9VG1r2zAQ_itBn1amGsnv8bcx6JdRCC1jA2OGYiuJGtkKkpyslPz"
    "33dlNsFPWgIJ1r8_dPac3sjG2FZ4UISWtFK63khTEHaQAcUcoOQqrxFpLR4ryjXSiRf1KadVtQbu1pj-A4Ls6Kg33jWi"
    "VfgWBB6_B4iCsaMH5jWhTkyJnjBJXCw1hUvwGGQuim9_5TK-5HrQxzSTVk3J7N01l6rq3Vt1kMxv8n-Dpu1p42XxmpM2"
    "2g3bMTBziS2KWp0nK8_AKnjMGKMlObXekiMfLYaiFEuN30p6UAzMG4pe-2cpWdh7jrTgjRcICKH21hM-Qwfe03pVVtZz"
    "W16q_HsdyC7ycIP8Ae2g2HwNfrWrTOS8Ax9TyKHQvEcf5XFFyklCQx2GzIKNQTTXF9myGKf9_6siUOQ6xlhrDkY0aIDq"
    "z8XRxkgMICcyDpAdr1mINnPJKjqkTTA0nrOgIcBQzyuGEAZuhepCzfn1WJQ-DZOr6JKG13dT7xew6BxH6mbsgxT0PeLi"
    "M4jxbZpSsIVawTNMkibI8pmO_o4CxlGdZludXnoRBni8jIFAU31LhUcKGFQlS4RkAN8I2i0YelfDKdOiJir08ddI5TAf"
    "XH731xim4psE4sNpYK_W7S1miFbQNDocTUzbcWUVLlI7a2Rk0nF56e9Hc4-hRdQ0xVQ-aeSj-QXM_jvCqrpBexu7dQQD"
    "BoX7bX54VBYsCzYEODp3cw5oWsLHywsf36htlZT1WSkT3SrB-0_vatPPn6RdmwaHCVvRaIHF_Pn4pB7pWd4uvi8dvv7-"
    "Uw8NS0QVnd0MkL5T-08BiJZRYc3K4EzEOUiIcnsdxmsUxy6KMLZOEw6ABkXRqi3CcWRtNzud_0j2Rpw"
)
FLOOD = marginal("lognorm", s=0.5408656182, scale=100)
RETURN = marginal("johnsonsu", a=-1.129348797, b=1.966553784, loc=3.006177788, scale=2.889354034)
EXPECTED = Workspace(
    Spec(
        [
            marginal("triang", c=1 / 3, loc=800, scale=600),
            FLOOD.truncated(high=400).occurring(0.3),
            mixture([marginal("norm", loc=10), marginal("constant", value=20)], [0.7, 0.3]),
            marginal("table", labels=["firm", "soft, wet", "peat"], probabilities=[0.5, 0.3, 0.2]),
            marginal("constant", value=12.5),
            judged(RETURN, {"Mean": 5, "Standard deviation": 2, "Skewness": 1, "Kurtosis": 6}),
        ],
        [
            [1, 0.2, 0.1, 0.4, 0, 0],
            [0.2, 1, 0, 0, 0, 0],
            [0.1, 0, 1, 0, 0, -0.3],
            [0.4, 0, 0, 1, 0, 0],
            [0, 0, 0, 0, 1, 0],
            [0, 0, -0.3, 0, 0, 1],
        ],
        "spearman",
        ["Piling", "Flood", "Price", "Soil", "Fee", "Return"],
        ["Civil", "Risks", None, "Civil", None, None],
        judgements=[None, judged(FLOOD, {"P10": 50, "P90": 200}), None, None, None, None],
    ),
    rules=(PairRule(0, 3, locked=True),),
    outcomes=[("Works", "SUM([Civil]) + MAX([Flood], 10)")],
    tail_df=5,
    rows=2048,
    seed=2**64 + 1,
    design="sobol",
)


def test_the_saved_file_opens_whole():
    assert load_workspace(SAVED.encode()) == EXPECTED


def test_the_link_opens_whole():
    assert decode_link(LINK) == EXPECTED
