"""Tables as programs print them. All but Python's are typed in imitation."""

import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError, read_matrix
from norta_core.files import read_data

THREE = [[1, 0.45, -0.3], [0.45, 1, 0.2], [-0.3, 0.2, 1]]
ABC = ("a", "b", "c")
LONG = ("Labour cost", "Steel price", "Delay")
FRAME = pd.DataFrame(THREE, ABC, ABC)

LITERALS = [
    f"import numpy as np\n\nR2 = np.array({THREE}, dtype=np.float64)  # from 2024\n",
    f">>> np.corrcoef(x1)\n{np.array(THREE)!r}",
    f"In [3]: R\nOut[3]:\n{np.array(THREE)!r}",
    f"Correlation matrix:\n{np.array(THREE)}",
    np.array2string(np.array(THREE), max_line_width=14),
    "matrix([[ 1.  ,  0.45, -0.3 ],\n        [ 0.45,  1.  ,  0.2 ],\n"
    "        [-0.3 ,  0.2 ,  1.  ]])",
    f"tensor({THREE}, dtype=torch.float64)",
    str([list(row) for row in np.array(THREE)]),
    str(list(np.array(THREE))),
    str(tuple(map(tuple, THREE))),
    str(THREE).replace("[", "{").replace("]", "}"),
    f'{{"correlation": {THREE}}}',
    "R = [\n    [1, .45, -.3],  # a\n    [.45, 1, .2],   # b\n    [-.3, .2, 1],\n]",
    ">>> R = [[1, .45, -.3],\n...      [.45, 1, .2],\n...      [-.3, .2, 1]]",
    "R <- matrix(c(1, .45, -.3,\n .45, 1, .2,\n -.3, .2, 1), nrow = 3, byrow = TRUE)",
    "R <- rbind(c(1, .45, -.3), c(.45, 1, .2), c(-.3, .2, 1))",
    "[1 0,45 -0,3; 0,45 1 0,2; -0,3 0,2 1]",
    "3\n1 .45 -.3\n.45 1 .2\n-.3 .2 1",
    "[[1], [0.45, 1], [-0.3, 0.2, 1]]",
    "[[1, null, null], [0.45, 1, null], [-0.3, 0.2, 1]]",
    "[1, .45, -.3]\n[.45, 1, .2]\n[-.3, .2, 1]",
    "R = [ 1    0.45 -0.3   % first row\n      0.45 1     0.2\n     -0.3  0.2   1 ];",
    "R = [1, .45, ...\n -.3; ...\n .45, 1, .2; -.3, .2, 1]",
    "R = [1 4.5e-1 -3E-1;\r\n .45 1 .2;\r\n -.3 .2 1;];",
]
MATLAB = [
    ">> R = corr(X)\n\nR =\n\n    1.0000    0.4500   -0.3000\n    0.4500    1.0000    0.2000\n"
    "   -0.3000    0.2000    1.0000\n\n>> ",
    "ans =\n\n  Columns 1 through 2\n\n    1.0000    0.4500\n    0.4500    1.0000\n"
    "   -0.3000    0.2000\n\n  Column 3\n\n   -0.3000\n    0.2000\n    1.0000\n",
]
R_UNNAMED = """\
      [,1] [,2]
[1,]  1.00 0.45
[2,]  0.45 1.00
[3,] -0.30 0.20
     [,3]
[1,] -0.3
[2,]  0.2
[3,]  1.0
"""
R_SPACED_NAMES = """\
> round(cor(x[, 1:3]), 2)
            Labour cost Steel price
Labour cost        1.00        0.45
Steel price        0.45        1.00
Delay             -0.30        0.20
            Delay
Labour cost  -0.3
Steel price   0.2
Delay         1.0
"""
DPUT = """\
structure(c(1, 0.45, -0.3, 0.45, 1, 0.2, -0.3, 0.2, 1), dim = c(3L,
3L), dimnames = list(c("a", "b", "c"), c("a", "b", "c")))
"""
KNITR = """\
##       a    b    c
## a  1.00 0.45 -0.3
## b  0.45 1.00  0.2
## c -0.30 0.20  1.0
"""
HMISC = """\
      a    b    c
a  1.00 0.45 -0.3
b  0.45 1.00  0.2
c -0.30 0.20  1.0

n= 32


P
  a      b      c
a        0.0098 0.0953
b 0.0098        0.2724
c 0.0953 0.2724
"""
PSYCH = """\
Call:corr.test(x = d)
Correlation matrix
      a    b    c
a  1.00 0.45 -0.3
b  0.45 1.00  0.2
c -0.30 0.20  1.0
Sample Size
[1] 32
Probability values (Entries above the diagonal are adjusted for multiple tests.)
     a    b    c
a 0.00 0.03 0.19
b 0.01 0.00 0.27
c 0.10 0.27 0.00
"""
TIBBLE = """\
# A tibble: 3 × 4
  term      a     b     c
  <chr> <dbl> <dbl> <dbl>
1 a     NA     0.45  -0.3
2 b      0.45 NA      0.2
3 c     -0.3   0.2   NA
"""
PWCORR = """\
. pwcorr a b c, sig obs star(0.05)

             |        a        b        c
-------------+---------------------------
           a |   1.0000
             |
             |       32
             |
           b |   0.4500*  1.0000
             |   0.0098
             |       32       32
             |
           c |  -0.3000   0.2000   1.0000
             |   0.0953   0.2724
             |       32       32       32
             |
"""
STATA_WRAPPED = """\
(obs=1,074)

             | displa~t   weight
-------------+------------------
displacement |   1.0000
      weight |   0.4500   1.0000
  gear_ratio |  -0.3000   0.2000

             | gear_r~o
-------------+---------
  gear_ratio |   1.0000
"""
SAS = """\
                    The SAS System      10:23 Monday, March 4, 2024   1

                       The CORR Procedure

              3  Variables:    a        b        c

                        Simple Statistics

Variable     N        Mean     Std Dev         Sum     Minimum     Maximum

a           32    20.09063     6.02695   642.90000    10.40000    33.90000
b           32     3.21725     0.97846   102.95200     1.51300     5.42400
c           32     0.68750     0.56287    22.00000           0     1.00000

            Pearson Correlation Coefficients, N = 32
                   Prob > |r| under H0: Rho=0

                            a             b

a                     1.00000       0.45000
Miles per gallon                     0.0098

b                     0.45000       1.00000
b                      0.0098

c                    -0.30000       0.20000
                       <.0001        0.2724

            Pearson Correlation Coefficients, N = 32
                   Prob > |r| under H0: Rho=0

                            c

a                    -0.30000
Miles per gallon       <.0001

b                     0.20000
b                      0.2724

c                     1.00000
"""
MATLAB_TABLE = """\
T =

  3×3 table

          a       b       c
         ____    ____    ____

    a       1    0.45    -0.3
    b    0.45       1     0.2
    c    -0.3     0.2       1
"""


@pytest.mark.parametrize(
    ("text", "names"),
    [
        *((text, None) for text in [*LITERALS, *MATLAB, R_UNNAMED]),
        *((text, ABC) for text in [KNITR, HMISC, PSYCH, TIBBLE, PWCORR, SAS, MATLAB_TABLE]),
        (DPUT, ABC),
        (R_SPACED_NAMES.replace("  ", "\u00a0 "), LONG),
        ("費 b\n費 1 .45\nb .45 1\nc -.3 .2\nc\n費 -.3\nb .2\nc 1", ("費", "b", "c")),
        (R_SPACED_NAMES, LONG),
        (R_SPACED_NAMES.partition("\n")[2].strip(), LONG),
        (STATA_WRAPPED, ("displacement", "weight", "gear_ratio")),
        (f"pd.DataFrame({THREE}, index={list(ABC)}, columns={list(ABC)})", ABC),
        *((FRAME.to_json(orient=way), ABC) for way in ("columns", "split", "records")),
        (str(FRAME.to_dict()), ABC),
        (str(FRAME.stack()), ABC),
        (str(FRAME.rename_axis(index="this", columns="that")), ABC),
    ],
)
def test_printed_matrices(text, names):
    found = read_matrix(text.encode())
    assert (found.values.tolist(), found.names) == (THREE, names)


@pytest.mark.parametrize("text", [HMISC, PSYCH, PWCORR, SAS])
def test_the_p_values_that_were_skipped_are_named(text):
    assert "p-values" in " ".join(read_matrix(text.encode()).notes)


WIDE = pd.DataFrame(np.eye(40)).add_prefix("v").add_prefix("v", axis=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (repr(np.eye(40)), "cut short"),
        (str(np.eye(40)), "cut short"),
        (WIDE.to_string(max_rows=6), "cut short"),
        (WIDE.to_string(max_cols=6), "cut short"),
        (WIDE.astype(int).to_string(max_rows=6, max_cols=6), "cut short"),
        (f'{KNITR}##  [ reached getOption("max.print") -- omitted 2 rows ]', "cut short"),
        (f"{TIBBLE}# ℹ 4 more rows", "cut short"),
        (f"0.5 * np.array({THREE})", "'0.5' stands outside"),
        (f"A = {THREE}\nB = [[1, 0.9], [0.9, 1]]", "stands outside"),
        ("C =\n\n   1.0e+03 *\n\n    1.0000    0.4500\n    0.4500    1.0000", r"1\.0e\+03"),
        ("a & 1 & .5 \\\\\nb & .5 & 1 \\\\", "LaTeX"),
        (FRAME.to_html(), "web page"),
        ('{"format": 1, "variables": [{"family": "norm"}], "correlation": [[1]]}', "spec file"),
    ],
)
@pytest.mark.parametrize("read", [read_matrix, read_data])
def test_what_cannot_be_read_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(NortaError, match=cause):
        read(text.encode())


R_DATA = """\
   unit cost claims
12    980.25      1
3    1785.10      4
7     640.40      0
   margin
12  -0.25
3    0.50
7    0.75
"""
STATA_LIST = """\
     +--------------------------+
     |    cost   claims  margin |
     |--------------------------|
  1. |  980.25        1    -.25 |
  2. |  1785.1        4      .5 |
  3. |   640.4        0     .75 |
     +--------------------------+
"""
SAS_PRINT = """\
        The SAS System

Obs      cost    claims    margin

 1     980.25       1       -0.25
 2    1785.10       4        0.50
 3     640.40       0        0.75
"""
TIBBLE_DATA = """\
# A tibble: 3 × 3
     cost claims margin
    <dbl>  <int>  <dbl>
1  980.25      1  -0.25
2 1785.1       4   0.5
3  640.4       0   0.75
"""
ROWS = [[980.25, 1, -0.25], [1785.1, 4, 0.5], [640.4, 0, 0.75]]


@pytest.mark.parametrize("text", [R_DATA, STATA_LIST, SAS_PRINT, TIBBLE_DATA])
def test_printed_data(text):
    found = read_data(text.encode())
    assert found.values.tolist() == ROWS
    assert found.names == ("unit cost" if text is R_DATA else "cost", "claims", "margin")
