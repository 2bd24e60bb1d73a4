"""The Dimension page's experiments, and how each is computed."""

from norta_core.studies.reproduction.sections import SECTIONS

# These titles are also the values in the page's links.
FAILURES = "How often NORTA fails"
SPLIT = "Defective or infeasible?"
REPAIRS = "What a repair costs"
RATIO = "Why the onion method"

DETAILS = {
    FAILURES: r"""
Targets $\Sigma$ are drawn by the onion method, with density proportional to
$\det(\Sigma)^{\eta-1}$. Each pair is matched on its own, which for uniforms gives
$\Lambda_Z(i,j) = 2\sin(\pi\,\Sigma(i,j)/6)$. NORTA **fails** if $\Lambda_Z$ has a negative
eigenvalue, or a pair is outside the range that its marginals allow. The intervals are Wilson's.

Up to 9 uniforms every valid matrix is possible, so each failure is NORTA's own. From 12 on, some
valid matrices are impossible for any method, and those count as failures too.

Published: Ghosh and Henderson (2002), *Properties of the NORTA Method in Higher Dimensions*.
""",
    SPLIT: r"""
The thesis counts NORTA's failures, but could not say which of them any method would share (its
section 3.4). Here a failure with a pair outside its range is **infeasible** at once. Some of the
others are diagnosed as your own spec would be: **defective** if a distribution with that target is
found, **infeasible** if a proof shows that there is none, and **undecided** if the time runs out.
Their verdicts are taken to hold for the rest in the same proportions.

A rare kind of target can be missed. With 12 or more uniforms, infeasible ones are known to exist.
""",
    REPAIRS: r"""
Each target on which NORTA fails is repaired by every chosen method. The errors compare the
correlations that the repaired model really has with the target's:
$L_\infty = \max_{i<j}|e_{ij}|$ and $L_1 = \sum_{i<j}|e_{ij}|$. Bars are 95% intervals, left out
while they are very wide. A maximum grows with the number of draws, so compare only its trend.

Full size draws 15,000 targets up to d = 11, then fewer, down to 150 at d = 100. With every repair
that takes over an hour; choose one or two, or stop when the curves have settled.

Published: means from Ghosh and Henderson (2002), Table 1; maxima of 1,000 draws from their 2003
paper, Table I; bounds from Ghosh's 2004 thesis, whose figures 4.1 to 4.5 these charts repeat.
""",
    RATIO: r"""
Entries are drawn independently with a density $\varphi$, and only valid matrices count. The
estimate is a ratio (Ghosh and Henderson 2003, equation 6):

$$\frac{\sum_i \mathbf{1}(\Sigma_i \succeq 0,\ \Lambda_{Z,i} \not\succeq 0)\,/\,\varphi(\Sigma_i)}
{\sum_i \mathbf{1}(\Sigma_i \succeq 0)\,/\,\varphi(\Sigma_i)}.$$

The paper does not state its $\varphi$; here each entry has its true Beta law. Unequal weights $w$
make the valid draws **worth** only $(\sum w)^2 / \sum w^2$ uniform ones. When that is small, even
the wide intervals are too narrow.
""",
}


def questions() -> str:
    return "".join(SECTIONS["questions"].tables(1))
