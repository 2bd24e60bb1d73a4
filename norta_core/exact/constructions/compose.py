"""Models made of other models."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from norta_core._support.matrices import Array, Indices, read_only
from norta_core.exact.model import ExactModel, constructions_in
from norta_core.model import Model, NortaModel
from norta_core.spec import Spec

_MAX_PARTS_DESCRIBED = 3


class Blend(ExactModel):
    """A row comes from `norta` with the probability `share`, and otherwise from `rest`.

    Both have the same marginals, so the correlations are the weighted mean of theirs.
    """

    def __init__(self, norta: NortaModel, share: float, rest: Model) -> None:
        self.norta, self.share, self.rest = norta, share, rest
        self.spec = rest.spec
        self.inputs = 1 + max(norta.inputs, rest.inputs)
        self.constructions = constructions_in(rest)
        percent = "under 0.1" if share < 1e-3 else f"{min(100 * share, 99.9):.1f}"
        self.description = f"{rest.description}, with {percent}% of the rows from NORTA"

    def normal_scores(self, noise: Array) -> Array:
        z = np.empty((self.spec.d, noise.shape[1]))
        from_norta = ndtr(noise[0]) < self.share
        for part, rows in ((self.norta, from_norta), (self.rest, ~from_norta)):
            z[:, rows] = part.normal_scores(noise[1 : 1 + part.inputs, rows])
        return z

    def _achieved(self) -> Array:
        return self.rest.achieved + self.share * (self.norta.achieved - self.rest.achieved)


class Independent(ExactModel):
    """Independent groups of variables, each with a model of its own."""

    def __init__(self, spec: Spec, groups: Sequence[Indices], parts: Sequence[Model]) -> None:
        self.spec, self.groups, self.parts = spec, tuple(groups), tuple(parts)
        self.inputs = sum(part.inputs for part in parts)
        self.constructions = constructions_in(*parts)
        descriptions = list(dict.fromkeys(part.description for part in parts))
        if len(descriptions) > _MAX_PARTS_DESCRIBED:
            descriptions[_MAX_PARTS_DESCRIBED:] = ["…"]
        self.description = f"independent groups ({'; '.join(descriptions)})"

    def normal_scores(self, noise: Array) -> Array:
        z = np.empty((self.spec.d, noise.shape[1]))
        used = 0
        for group, part in zip(self.groups, self.parts, strict=True):
            z[group] = part.normal_scores(noise[used : used + part.inputs])
            used += part.inputs
        return z

    def _achieved(self) -> Array:
        matrix = np.zeros((self.spec.d, self.spec.d))
        for group, part in zip(self.groups, self.parts, strict=True):
            matrix[np.ix_(group, group)] = part.achieved
        return matrix


class WithFollowers(ExactModel):
    """Variable i has the normal score of `inner`'s variable `source[i]`, times `sign[i]`."""

    def __init__(
        self, spec: Spec, inner: Model, source: Indices, sign: Array, correlation: Array
    ) -> None:
        self.spec, self.inner, self.source, self.sign = spec, inner, source, sign
        self.inputs, self.description = inner.inputs, inner.description
        self.constructions = constructions_in(inner)
        self._correlation = read_only(correlation)

    def normal_scores(self, noise: Array) -> Array:
        return self.sign[:, None] * self.inner.normal_scores(noise)[self.source]

    def _achieved(self) -> Array:
        return self._correlation
