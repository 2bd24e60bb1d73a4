"""What every exact model has, whichever way it was built."""

from enum import StrEnum

from norta_core._support.caching import cached_property
from norta_core.exact.totals import TotalTail, compare_totals
from norta_core.fitting import fit_quietly
from norta_core.model import Model


class Construction(StrEnum):
    """A way to make rows where NORTA cannot. An exact model may combine several.

    Examples
    --------
    >>> from norta_core import diagnose, example
    >>> diagnose(example("singular")).witness.constructions
    (<Construction.SPHERES: 'spheres'>,)
    """

    SPHERES = "spheres"
    CHESSBOARD = "chessboard"
    REARRANGED_BOARD = "rearranged board"
    NORTA_LIKE_BOARD = "NORTA-like board"
    DIAGONALS = "diagonals"


class ExactModel(Model):
    """A model that is built to have the target correlations where NORTA's miss them.

    Get one from `fit_exact`, `fit_chessboard` or `Diagnosis.witness`. It is sampled like any
    other `Model`.

    Attributes
    ----------
    constructions : tuple of Construction
        What it is made of, besides any share of NORTA.

    Examples
    --------
    >>> from norta_core import example, fit_exact
    >>> isinstance(fit_exact(example("li-hammond")), ExactModel)
    True
    """

    constructions: tuple[Construction, ...]

    @cached_property
    def total_tail(self) -> TotalTail:
        """The upper percentiles of the sum of all variables, here and under repaired NORTA."""
        return compare_totals(self, fit_quietly(self.spec, clip=True))


def constructions_in(*models: Model) -> tuple[Construction, ...]:
    """The constructions that these models use, each once."""
    exact = [model for model in models if isinstance(model, ExactModel)]
    return tuple(dict.fromkeys(kind for model in exact for kind in model.constructions))
