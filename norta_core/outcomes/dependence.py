"""Does the dependence matter? One outcome under several copulas, on common random numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.model import value_map
from norta_core.outcomes.alternatives import Alternative, Alternatives, Unavailable
from norta_core.outcomes.formula import Formula
from norta_core.outcomes.result import Outcome
from norta_core.sampling.designs import score_blocks

NOT_BOUNDS = (
    "These are examples, not bounds. Other distributions have the same marginals and correlations, "
    "and some give figures outside this range."
)
COMPARED_PERCENTILES = (80, 99, 99.9)
_MET = 1e-6
_ROWS = 100_000
_MAX_VALUES = 4_000_000
_BATCHES = 20
_T_95 = 2.093  # Student's t, with one degree of freedom fewer than there are batches.


@dataclass(frozen=True, eq=False)
class Case:
    alternative: Alternative
    outcome: Outcome


@dataclass(frozen=True)
class Shift:
    """A percentile's distance from that under the reference, and its 95% margin."""

    size: float
    margin: float
    reference: float
    is_relative: bool  # False where the reference is too near 0 for percentages to mean much.

    @property
    def is_noise(self) -> bool:
        return not abs(self.size) > self.margin

    def amount(self) -> str:
        """The size, without its sign."""
        if self.is_relative:
            return f"{number(100 * abs(self.size / self.reference), 2)}%"
        return number(abs(self.size))

    def __str__(self) -> str:
        if self.is_noise:
            return "within noise"
        return f"{'+' if self.size > 0 else '−'}{self.amount()}"


@dataclass(frozen=True, eq=False)
class CopulaComparison:
    """The cases so far, of which the first is the reference, and those that could not be made."""

    rows: int
    cases: tuple[Case, ...] = ()
    unavailable: tuple[Unavailable, ...] = ()

    def shift(self, case: Case, percent: float) -> Shift:
        """The margin comes from the same difference in batches of rows, so shared noise cancels."""
        first = self.cases[0].outcome
        reference = first.percentile(percent)
        differences = _by_batch(case.outcome, percent) - _by_batch(first, percent)
        margin = _T_95 * float(differences.std(ddof=1)) / math.sqrt(_BATCHES)
        spread = first.percentile(75) - first.percentile(25)
        size = case.outcome.percentile(percent) - reference
        return Shift(size, margin, reference, abs(reference) > spread / 2)

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header, and for each case its figures with their shifts, and how far it misses."""
        header = ["Dependence", "Mean", *(f"P{percent:g}" for percent in COMPARED_PERCENTILES)]
        rows = []
        for case in self.cases:
            row = [case.alternative.title, number(case.outcome.mean(), 4)]
            for percent in COMPARED_PERCENTILES:
                text = number(case.outcome.percentile(percent), 4)
                if case is not self.cases[0]:
                    text += f" ({self.shift(case, percent)})"
                row.append(text)
            miss = case.alternative.miss
            rows.append([*row, "ignored" if miss is None else _miss_text(miss)])
        return [*header, "Target"], rows

    def sentence(self, percent: float = 99) -> str:
        """What moves this percentile, and by how much."""
        figure = f"P{percent:g}"
        clauses: list[str] = []
        for subject, kinds in (
            ("the choice of repair", ("repair",)),
            ("the choice of copula", ("t", "exact")),
            ("ignoring the correlations", ("independent",)),
        ):
            shifts = [self.shift(c, percent) for c in self.cases if c.alternative.kind in kinds]
            if not shifts:
                continue
            moved = "it" if clauses else figure
            real = [shift for shift in shifts if not shift.is_noise]
            if real:
                largest = max(real, key=lambda shift: abs(shift.size))
                verb = "moves"
                if kinds == ("independent",):
                    verb = "raises" if largest.size > 0 else "lowers"
                clauses.append(f"{subject} {verb} {moved} by {largest.amount()}")
            else:
                clauses.append(f"{subject} moves {moved} by no more than sampling noise")
        if len(clauses) > 1:
            clauses[-1] = f"and {clauses[-1]}"
        text = ", ".join(clauses)
        return f"{text[:1].upper()}{text[1:]}." if text else ""


def _miss_text(miss: float) -> str:
    return "met" if miss <= _MET else f"missed by {number(miss, 2)}"


def _by_batch(outcome: Outcome, percent: float) -> Array:
    batches = np.array_split(outcome.values, _BATCHES)
    known = (batch[~np.isnan(batch)] for batch in batches)
    return np.array([np.percentile(each, percent) if len(each) else np.nan for each in known])


def comparison_steps(
    alternatives: Alternatives, formula: Formula, seed: int
) -> Iterator[CopulaComparison]:
    """The comparison after each further case.

    All get the normals of ``model.sample(rows, seed)``. One that needs more takes them from a
    second stream.
    """
    spec = alternatives.spec
    so_far, values_of = CopulaComparison(min(_ROWS, _MAX_VALUES // spec.d)), value_map(spec)
    noise = list(score_blocks(lambda normals: normals, spec.d, so_far.rows, seed, "random"))

    def sampled(alternative: Alternative) -> Case:
        second_stream, values = np.random.default_rng([seed, 1]), []
        for block in noise:
            more = second_stream.standard_normal(
                (max(alternative.inputs - spec.d, 0), block.shape[1])
            )
            z = alternative.copula(np.vstack([block, more])[: alternative.inputs])
            values.append(formula(values_of(z).T))
        return Case(alternative, Outcome(np.concatenate(values), formula, spec))

    for alternative in alternatives:
        found: Case | Unavailable
        try:
            found = sampled(alternative) if isinstance(alternative, Alternative) else alternative
        except NortaError as error:
            found = Unavailable(alternative.title, str(error))
        if isinstance(found, Case):
            so_far = replace(so_far, cases=(*so_far.cases, found))
        elif so_far.cases:
            so_far = replace(so_far, unavailable=(*so_far.unavailable, found))
        else:
            raise NortaError(f"There is no NORTA model to compare with. {found.reason}")
        yield so_far
