"""How near matched rows come to a target that the search could not settle."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.interruption import OutOfTime, time_limit
from norta_core._support.solvers import SolverFailedError
from norta_core._support.wording import number
from norta_core.fitting import fit_quietly
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec

_MAX_ROWS = 10_000
_MAX_VALUES = 200_000
_MAX_KENDALL_VALUES = 300_000  # Rows times pairs, since τ is computed pair by pair.
_LEAST_ROWS_PER_VARIABLE = 5
_SECONDS = 5  # Several times what the trial needs, but for Kendall's τ of very many variables.


@dataclass(frozen=True)
class MatchedTrial:
    rows: int
    error: float  # The largest miss of a correlation.


def matched_rows_trial(spec: Spec) -> MatchedTrial | None:
    """Draw a seeded sample of matched rows and measure it, unless that takes too long."""
    rows = min(_MAX_ROWS, _MAX_VALUES // spec.d)
    if spec.measure == "kendall":
        rows = min(rows, 2 * _MAX_KENDALL_VALUES // spec.d**2)
    rows = max(round(rows, -2), _LEAST_ROWS_PER_VARIABLE * spec.d)
    try:
        with time_limit(_SECONDS):
            model = fit_quietly(spec, clip=True)
            sample = np.vstack(list(model.blocks(rows, 1, "matched", report=lambda note: None)))
            found = np.nan_to_num(sample_correlation(sample, spec.measure))
    except (OutOfTime, SolverFailedError):
        return None
    return MatchedTrial(rows, float(np.abs(found - spec.correlation).max()))


def matched_rows_sentence(trial: MatchedTrial | None) -> str:
    if trial is None:
        return f"Matched rows may come close, but a trial of them was not finished in {_SECONDS} s."
    return (
        f"A sample of {trial.rows:,} matched rows (design “matched”) comes within "
        f"{number(trial.error, 2)} of every correlation."
    )
