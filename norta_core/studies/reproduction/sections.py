"""The sections of `python -m norta_core.studies`, in the order of docs/reproduction.md."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from norta_core.studies.reproduction import dimension, samplers, three_uniforms


class Section(NamedTuple):
    title: str
    tables: Callable[[int], Iterator[str]]
    """Takes the number by which to divide the draws."""


SECTIONS = {
    "elliptope": Section("Three uniforms (thesis, section 3.1)", three_uniforms.elliptope),
    "levels": Section("Smallest chessboard levels (thesis, Table 3.1)", three_uniforms.levels),
    "failures": Section("How often NORTA fails (2002, Table 1)", dimension.failures),
    "ratio": Section("The ratio estimator (2003, equation 6)", dimension.ratio),
    "means": Section("Mean L∞ error after the linf repair (2002, Table 1)", dimension.means),
    "maxima": Section("Largest L∞ error in a sample (2003, Table I)", dimension.maxima),
    "bounds": Section("The bounds on jus and eigen (thesis, section 4.5)", dimension.bounds),
    "repairs": Section("Every repair (thesis, figures 4.1 to 4.4)", dimension.repairs),
    "metropolis": Section(
        "The Metropolis settings (Córdoba et al., section 5)", samplers.metropolis
    ),
}
