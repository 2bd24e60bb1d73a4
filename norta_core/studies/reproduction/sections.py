"""The sections of `python -m norta_core.studies`, in the order of docs/reproduction.md."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from norta_core.studies.questions import OPEN_QUESTIONS
from norta_core.studies.reproduction import dimension, samplers, three_uniforms
from norta_core.studies.reproduction.tables import SEED, table
from norta_core.studies.scores import SIMULATED_DATA, misses

DATA_ROWS = 2000


class Section(NamedTuple):
    title: str
    tables: Callable[[int], Iterator[str]]
    """Takes the number by which to divide the draws."""


def scores(divisor: int) -> Iterator[str]:
    rows = []
    for name, simulate in SIMULATED_DATA.items():
        values = simulate(max(DATA_ROWS // divisor, 100), np.random.default_rng(SEED))
        cells = []
        for measure in ("pearson", "spearman"):
            found = misses(values, measure)
            cells += [f"{found.normal_scores:.3f}", f"{found.matching:.3f}"]
        rows.append([name, *cells])
    header = ["Pearson, normal scores", "Matching", "Spearman, normal scores", "Matching"]
    yield table(["Simulated data", *header], rows)


def questions(divisor: int) -> Iterator[str]:
    yield table(["Source", "Question", "Answer"], OPEN_QUESTIONS)


SECTIONS = {
    "elliptope": Section("Three uniforms (thesis, section 3.1)", three_uniforms.elliptope),
    "levels": Section("Smallest chessboard levels (thesis, Table 3.1)", three_uniforms.levels),
    "coverage": Section(
        "What chessboards cover (thesis, Corollary 5.3.2)", three_uniforms.coverage
    ),
    "scores": Section("Normal scores beside matching (thesis, section 1.2.1)", scores),
    "failures": Section("How often NORTA fails (2002, Table 1)", dimension.failures),
    "split": Section("Defective or infeasible (thesis, section 3.4)", dimension.split),
    "ratio": Section("The ratio estimator (2003, equation 6)", dimension.ratio),
    "means": Section("Mean L∞ error after the linf repair (2002, Table 1)", dimension.means),
    "maxima": Section("Largest L∞ error in a sample (2003, Table I)", dimension.maxima),
    "bounds": Section("The bounds on jus and eigen (thesis, section 4.5)", dimension.bounds),
    "repairs": Section("Every repair (thesis, figures 4.1 to 4.4)", dimension.repairs),
    "radial": Section("The onion with other radial laws (thesis, section 3.3)", samplers.radial),
    "acceptance": Section("Moves accepted (Córdoba et al., figures 1 and 2)", samplers.acceptance),
    "metropolis": Section(
        "The Metropolis settings (Córdoba et al., section 5)", samplers.metropolis
    ),
    "timing": Section("Which sampler is fastest (Córdoba et al., figure 3)", samplers.timing),
    "questions": Section("The papers' open questions", questions),
}
