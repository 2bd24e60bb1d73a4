"""The examples, from targets that work to targets that nothing can meet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from norta_core._support.arguments import one_of
from norta_core._support.matrices import from_upper, upper
from norta_core.diagnosis import Verdict
from norta_core.marginals import Marginal, marginal
from norta_core.random_matrices import random_correlation
from norta_core.spec import Spec
from norta_core.workspace import SavedOutcome, Workspace


@dataclass(frozen=True)
class Example:
    """One entry of `EXAMPLES`.

    Attributes
    ----------
    title : str
    notice : str
        What to look for.
    page : str
        The dashboard page that shows it, as in its address.
    build : callable
        Makes the spec. `example` calls it once and keeps the result.
    verdict : Verdict or None
        What `diagnose` says of it.
    outcomes : sequence of (str, str)
        Names and formulas of results that make sense for its variables.

    Examples
    --------
    >>> EXAMPLES["three-coins"].title
    'Three coins'
    """

    title: str
    notice: str
    page: str
    build: Callable[[], Spec]
    verdict: Verdict | None = None
    outcomes: Sequence[tuple[str, str]] = ()


def _spec(
    variables: Mapping[str, Marginal], entries: Sequence[float], measure: str = "pearson"
) -> Spec:
    return Spec(variables.values(), from_upper(entries, len(variables)), measure, list(variables))


def _uniforms(d: int) -> dict[str, Marginal]:
    return {f"U{i + 1}": marginal("uniform") for i in range(d)}


_PROJECT_COST = "[Labour] + [Materials] + [Equipment] + 12 * [Delays]"
_YEARS_LOSS = "[Motor] + [Property] + [Liability] + 0.5 * [Claims] + 150 * [Flood]"

EXAMPLES: Mapping[str, Example] = {
    "project-cost": Example(
        "A project cost estimate",
        "Four unlike marginals. The samples keep each shape and have the correlations asked for.",
        "sample",
        lambda: _spec(
            {
                "Labour": marginal("pert", low=80, mode=100, high=160),
                "Materials": marginal("gamma", a=4, scale=15),
                "Equipment": marginal("triang", c=0.25, loc=20, scale=40),
                "Delays": marginal("poisson", mu=3),
            },
            [0.5, 0.3, 0.6, 0.4, 0.2, 0.25],
        ),
        Verdict.EXACT,
        # Costs are in thousands of euros. Delays are in weeks, and each week costs 12.
        (
            ("Total cost (EUR k)", _PROJECT_COST),
            ("Overrun of a 280 budget (EUR k)", f"MAX({_PROJECT_COST} - 280, 0)"),
        ),
    ),
    "insurance": Example(
        "An insurance portfolio",
        "With heavy tails and a rare event, the normal correlations must be well above the target.",
        "diagnose",
        lambda: _spec(
            {
                "Motor": marginal("gamma", a=9, scale=10),
                "Property": marginal("lognorm", s=0.8, scale=40),
                "Liability": marginal("pareto", b=3.5, scale=20),
                "Claims": marginal("nbinom", n=5, p=0.25),
                "Flood": marginal("bernoulli", p=0.05),
            },
            [0.3, 0.2, 0.5, 0.1, 0.25, 0.35, 0.4, 0.2, 0.1, 0.2],
        ),
        Verdict.EXACT,
        # Losses are in thousands of euros. Handling a claim costs 0.5, and a flood 150.
        (
            ("Year's loss (EUR k)", _YEARS_LOSS),
            ("Reinsurer pays, 200 above 300 (EUR k)", f"MIN(MAX({_YEARS_LOSS} - 300, 0), 200)"),
        ),
    ),
    "exponential-uniform": Example(
        "An exponential and a uniform",
        "Their shapes differ, so no pairing takes them beyond ±√3/2 ≈ ±0.866. This asks for 0.9.",
        "diagnose",
        lambda: _spec({"Exponential": marginal("expon"), "Uniform": marginal("uniform")}, [0.9]),
        Verdict.INFEASIBLE,
    ),
    "lognormals": Example(
        "Two lognormals",
        "Both lean the same way, so they cannot go below −1/e ≈ −0.368. This asks for −0.5.",
        "diagnose",
        lambda: _spec(dict.fromkeys(["Stock A", "Stock B"], marginal("lognorm", s=1)), [-0.5]),
        Verdict.INFEASIBLE,
    ),
    "ties": Example(
        "Ties break the sine formula",
        "With so many equal values, the textbook formula for ranks, 2 sin(πr/6), falls short.",
        "diagnose",
        lambda: _spec(
            {"Accidents": marginal("poisson", mu=0.5), "Lapsed": marginal("bernoulli", p=0.2)},
            [0.5],
            "spearman",
        ),
        Verdict.EXACT,
    ),
    "li-hammond": Example(
        "Li and Hammond's three uniforms",
        "The classic case: three such uniforms exist, yet NORTA cannot make them.",
        "diagnose",
        lambda: _spec(_uniforms(3), [-0.4, 0.2, 0.8]),
        Verdict.DEFECTIVE,
    ),
    "singular": Example(
        "A singular target",
        "Three uniforms with a constant sum. They exist, but NORTA cannot make them.",
        "exact",
        lambda: _spec(_uniforms(3), [-0.5, -0.5, -0.5]),
        Verdict.DEFECTIVE,
    ),
    "three-coins": Example(
        "Three coins",
        "Every pair is possible and the matrix is valid, but three coins cannot all disagree.",
        "exact",
        lambda: _spec(
            {f"Coin {k}": marginal("bernoulli", p=0.5) for k in "ABC"}, [-0.4, -0.4, -0.4]
        ),
        Verdict.INFEASIBLE,
    ),
    "expert": Example(
        "An expert's inconsistent matrix",
        "Each number sounds right alone. Together they are no correlation matrix.",
        "repair",
        lambda: _spec(
            {
                "Demand": marginal("norm", loc=1000, scale=150),
                "Price": marginal("lognorm", s=0.2, scale=25),
                "Fuel": marginal("gamma", a=16, scale=0.1),
                "Margin": marginal("pert", low=0.02, mode=0.1, high=0.15),
            },
            [0.7, 0.2, 0.6, 0.8, 0.5, -0.6],
            "spearman",
        ),
        Verdict.INFEASIBLE,
    ),
    "random-25": Example(
        "A random target in 25 dimensions",
        "Nothing was chosen to be hard, yet NORTA fails. The repairs move very little.",
        "repair",
        lambda: _spec(_uniforms(25), upper(random_correlation(25, 1, seed=25)[0]).tolist()),
        Verdict.DEFECTIVE,
    ),
}
"""The examples by name. `example(name)` gives the spec of one."""


def example(name: str) -> Spec:
    """A ready-made spec.

    Parameters
    ----------
    name : str
        A key of `EXAMPLES`. NORTA works for "project-cost", "insurance" and "ties". "li-hammond",
        "singular" and "random-25" are defective. "exponential-uniform", "lognormals", "three-coins"
        and "expert" are infeasible.

    Returns
    -------
    Spec

    Raises
    ------
    NortaError
        If there is no such example.

    Examples
    --------
    >>> example("li-hammond").names
    ('U1', 'U2', 'U3')
    """
    return _built(one_of(name, EXAMPLES, "example"))


def example_workspace(name: str) -> Workspace:
    """An example's spec together with its outcomes, as the dashboard opens it."""
    spec = example(name)
    return Workspace(spec, outcomes=tuple(SavedOutcome(*pair) for pair in EXAMPLES[name].outcomes))


def has_example_outcomes(workspace: Workspace) -> bool:
    """Whether its outcomes are exactly those of an example, so that nobody typed them."""
    outcomes = [(outcome.name, outcome.formula) for outcome in workspace.outcomes]
    return any(outcomes == list(entry.outcomes) for entry in EXAMPLES.values() if entry.outcomes)


@cache
def _built(name: str) -> Spec:
    return EXAMPLES[name].build()
