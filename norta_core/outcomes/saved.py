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
from norta_core.sampling.checks import checked_rows
from norta_core.sampling.summary import keeping_first
from norta_core.spec import Spec
from norta_core.workspace import SavedOutcome, Workspace

DEFAULT_OUTCOME = SavedOutcome("Total", TOTAL)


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


def run(model: Model, formulas: Mapping[str, Formula], n: int, seed: Seed, design: str) -> Run:
    """The formulas over the rows of ``model.sample(n, seed, design)``."""
    caveats: list[str] = []
    first_rows = np.empty((checked_rows(n, model.spec.d), model.spec.d))

    def computed() -> Iterable[Array]:
        done = 0
        blocks = model.blocks(n, seed, design, report=caveats.append)
        for block in keeping_first(blocks, first_rows):
            done += len(block)
            checkpoint(done / n)
            yield np.array([formula(block) for formula in formulas.values()]).T

    values = gathered(computed(), n, len(formulas))
    return Run(dict(zip(formulas, values.T, strict=True)), first_rows, tuple(caveats))
