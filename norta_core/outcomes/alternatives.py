"""Other ways to join the same marginals, to set beside the model that a person chose."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.fitting import norta_works
from norta_core.model import Model
from norta_core.repair import REPAIRS
from norta_core.sampling.designs import Copula
from norta_core.workspace import Workspace

DEFAULT_TAIL_DF = 4.0
_REPAIR_SECONDS = 10
_EXACT_SECONDS = 20


@dataclass(frozen=True, eq=False)
class Alternative:
    """A copula for the spec's marginals.

    `kind` is "norta" (the reference, with the chosen repair), "repair" (any other), "exact", "t",
    "independent" or "together". `miss` is its largest distance from the target, or None for the
    last two, which do not aim at it.
    """

    kind: str
    title: str
    copula: Copula
    inputs: int
    miss: float | None = None


@dataclass(frozen=True)
class Unavailable:
    title: str
    reason: str


class Alternatives:
    """A workspace's alternatives, the quick ones first. Each is fitted once, when it is reached."""

    def __init__(self, workspace: Workspace) -> None:
        self.spec, self._workspace = workspace.spec, workspace
        self._fitted: dict[str, Alternative | Unavailable] = {}

    def __iter__(self) -> Iterator[Alternative | Unavailable]:
        workspace, d = self._workspace, self.spec.d
        method = workspace.method if workspace.method in REPAIRS else "nearest"
        normal = workspace.replace(method=method, tail_df=None)
        works = norta_works(self.spec)
        title = "NORTA" if works else f"NORTA, repaired: {REPAIRS[method].title}"
        yield self._fit("norta", title, partial(normal.fit, seconds=_REPAIR_SECONDS))
        yield Alternative("independent", "Independent variables", lambda noise: noise, d)
        yield Alternative("together", "All moving together", _together, d)

        tail_df = workspace.tail_df or DEFAULT_TAIL_DF
        student = normal.replace(tail_df=tail_df)
        title = f"t copula, ν = {number(tail_df)}"
        yield self._fit("t", title, partial(student.fit, seconds=_REPAIR_SECONDS))
        if works:
            return
        for name, repair in REPAIRS.items():
            if name != method:
                fit = partial(normal.replace(method=name).fit, seconds=_REPAIR_SECONDS)
                yield self._fit("repair", f"Repair: {repair.title}", fit)
        exact = normal.replace(method="exact")
        yield self._fit("exact", "Exact model", partial(exact.fit, seconds=_EXACT_SECONDS))

    def _fit(self, kind: str, title: str, fit: Callable[[], Model]) -> Alternative | Unavailable:
        if title not in self._fitted:
            try:
                model = fit()
                self._fitted[title] = Alternative(
                    kind, title, model.normal_scores, model.inputs, model.worst_error
                )
            except NortaError as error:
                self._fitted[title] = Unavailable(title, str(error))
        return self._fitted[title]


def _together(noise: Array) -> Array:
    """One normal score for all. Their sum, so that a high row here is high under the others too."""
    return np.broadcast_to(noise.sum(axis=0) / np.sqrt(len(noise)), noise.shape)
