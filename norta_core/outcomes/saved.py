"""The outcomes saved with a spec, sampled together from one set of rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from norta_core._support.arguments import Seed
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.model import Model, gathered
from norta_core.outcomes.formula import TOTAL, Formula, parse
from norta_core.outcomes.result import Outcome
from norta_core.spec import Spec
from norta_core.workspace import SavedOutcome, Workspace

DEFAULT_OUTCOME = SavedOutcome("Total", TOTAL)
_KEPT_ROWS = 200_000
_KEPT_VALUES = 2_500_000


def outcomes_of(workspace: Workspace) -> tuple[SavedOutcome, ...]:
    """The saved outcomes, or the total if there are none."""
    return workspace.outcomes or (DEFAULT_OUTCOME,)


def parse_all(outcomes: Iterable[SavedOutcome], spec: Spec) -> dict[str, Formula]:
    """Each outcome's formula by its name. An error names the outcome."""
    formulas = {}
    for saved in outcomes:
        try:
            formulas[saved.name] = parse(saved.formula, spec)
        except NortaError as error:
            raise NortaError(f"The outcome {saved.name} cannot be computed. {error}") from None
    return formulas


@dataclass(frozen=True, eq=False)
class Run:
    """One sample: each formula's value in all rows, the first rows whole, and any caveats."""

    values: Mapping[str, Array]
    first_rows: Array
    caveats: tuple[str, ...]


def kept_rows(n: int, d: int) -> int:
    """How many of n rows are held in memory for charts and checks."""
    return min(n, _KEPT_ROWS, _KEPT_VALUES // d)


def run(model: Model, formulas: Mapping[str, Formula], n: int, seed: Seed, design: str) -> Run:
    """The formulas over the rows of ``model.sample(n, seed, design)``."""
    caveats: list[str] = []
    first_rows = np.empty((kept_rows(n, model.spec.d), model.spec.d))

    def computed() -> Iterable[Array]:
        done = 0
        for block in model.blocks(n, seed, design, report=caveats.append):
            place = first_rows[done : done + len(block)]
            place[:] = block[: len(place)]
            done += len(block)
            checkpoint(done / n)
            yield np.array([formula(block) for formula in formulas.values()]).T

    values = gathered(computed(), n, len(formulas))
    return Run(dict(zip(formulas, values.T, strict=True)), first_rows, tuple(caveats))


def named_outcome(name: str, values: Array, formula: Formula, spec: Spec) -> Outcome:
    """An `Outcome` whose error, if it has no value at all, says which of several it is."""
    try:
        return Outcome(values, formula, spec)
    except NortaError as error:
        raise NortaError(f"{name}: {error}") from None
