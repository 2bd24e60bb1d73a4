"""The three distances that repairs minimise, each over a box.

Any N ⪰ 0 has ⟨N, X⟩ ≥ 0 for every valid X, which is one linear inequality on the entries: a
cut. The least distance under that single cut is a knapsack problem, solved exactly by
`lower_bound`, and no valid matrix does better. That is where every reported gap comes from.

Each distance f also has `prox(v, ρ)`: the point x of the box that minimises f(x) + ρ‖x − v‖²/2.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from norta_core._support.matrices import Array
from norta_core.repair.problem import Box, Problem


@dataclass(frozen=True, eq=False)
class Cut:
    """The inequality normal · entries + offset ≥ 0, which every valid matrix meets."""

    normal: Array
    offset: float

    def slack(self, entries: Array) -> float:
        return float(self.normal @ entries + self.offset)

    def best_slack(self, box: Box) -> float:
        """Negative only if the box holds no valid matrix."""
        return self.slack(box.corner(self.normal))


@dataclass(frozen=True, eq=False)
class SquaredChange:
    """√Σ (w Δ)² over both triangles: the Frobenius norm of the change Δ from `centre`."""

    centre: Array
    weights: Array
    box: Box

    @classmethod
    def of(cls, problem: Problem) -> "SquaredChange":
        return cls(problem.entries, problem.weights, problem.box)

    def value(self, entries: Array) -> float:
        return float(np.sqrt(2) * np.linalg.norm(self.weights * (entries - self.centre)))

    def prox(self, point: Array, penalty: float) -> Array:
        # Of half the squared distance, which has the same minimiser and separates.
        squares = self.weights**2
        return self.box.clip((squares * self.centre + penalty * point) / (squares + penalty))

    def lower_bound(self, cut: Cut) -> float:
        start = _cheapest(self.centre, self.weights, self.box, cut)
        moving = (self.weights > 0) & (cut.normal != 0)
        normal, centre = cut.normal[moving], self.centre[moving]
        # With multiplier μ, an entry sits at clip(centre + μ · speed).
        speed = normal / self.weights[moving] ** 2
        leaves = (start[moving] - centre) / speed
        arrives = (self.box.corner(cut.normal)[moving] - centre) / speed
        rate = normal * speed
        multiplier = _time_to_gain(-cut.slack(start), rate, leaves, arrives)
        start[moving] = centre + multiplier * speed
        return self.value(self.box.clip(start))


@dataclass(frozen=True, eq=False)
class TotalChange:
    """Σ w |Δ|, over the upper triangle."""

    centre: Array
    weights: Array
    box: Box

    @classmethod
    def of(cls, problem: Problem) -> "TotalChange":
        return cls(problem.entries, problem.weights, problem.box)

    def value(self, entries: Array) -> float:
        return float(self.weights @ np.abs(entries - self.centre))

    def prox(self, point: Array, penalty: float) -> Array:
        # Soft thresholding: each change shrinks toward 0 by w/ρ.
        change = point - self.centre
        kept = np.maximum(np.abs(change) - self.weights / penalty, 0)
        return self.box.clip(self.centre + np.copysign(kept, change))

    def lower_bound(self, cut: Cut) -> float:
        # To meet the cut, move first the entries that add most to its slack for their weight.
        start = _cheapest(self.centre, self.weights, self.box, cut)
        gain = cut.normal * (self.box.corner(cut.normal) - start)
        useful = gain > 0
        gain, price = gain[useful], self.weights[useful] / np.abs(cut.normal[useful])
        order = np.argsort(price)
        gain, price = gain[order], price[order]
        gained_before = np.cumsum(gain) - gain
        used = np.clip(-cut.slack(start) - gained_before, 0, gain)
        return self.value(start) + float(price @ used)


@dataclass(frozen=True, eq=False)
class LargestChange:
    """max w |Δ|, in a form that also serves for errors in the achieved correlations.

    At the value `base`, the entries may lie anywhere in the box `inner`. For each unit of value
    above that, its lower edges move out by `down` and its upper edges by `up`. For max w |Δ| both
    speeds are 1/w. For achieved errors they differ, because each pair's curve bends.
    """

    base: float
    inner: Box
    down: Array
    up: Array
    box: Box

    @classmethod
    def of(cls, problem: Problem) -> "LargestChange":
        centre, weights, box = problem.entries, problem.weights, problem.box
        # An entry that starts outside the box must change this much, so the others may too.
        base = float(np.max(weights * np.abs(box.clip(centre) - centre)))
        speed = 1 / np.where(weights > 0, weights, 1)
        reach = np.where(weights > 0, base * speed, np.inf)
        return cls(base, box.narrowed(centre - reach, centre + reach), speed, speed, box)

    @property
    def centre(self) -> Array:
        return (self.inner.low + self.inner.high) / 2

    def value(self, entries: Array) -> float:
        below, above = (self.inner.low - entries) / self.down, (entries - self.inner.high) / self.up
        return self.base + float(np.maximum(below, above).max(initial=0.0))

    def prox(self, point: Array, penalty: float) -> Array:
        edge = self.inner.clip(point)
        excess = point - edge
        speed = np.where(excess > 0, self.up, self.down)
        distance = np.abs(self.box.clip(point) - edge)
        # With the edges moved out for a growth g, the cost is g + ρ Σ (|excess| − g · speed)₊²/2.
        # It is least at g = (Σ speed · |excess| − 1/ρ) / Σ speed², summed over the entries that
        # the edges have not reached. Sorting by arrival tries every such set at once.
        arrives = distance / speed
        order = np.argsort(-arrives)
        ordered = speed[order]
        pull = np.cumsum(ordered * np.abs(excess[order])) - 1 / penalty
        growth = np.minimum(pull / np.cumsum(ordered**2), arrives[order]).max(initial=0.0)
        return edge + np.copysign(np.minimum(distance, growth * speed), excess)

    def lower_bound(self, cut: Cut) -> float:
        start = self.inner.corner(cut.normal)
        speed = np.where(cut.normal > 0, self.up, self.down)
        arrives = np.abs(self.box.corner(cut.normal) - start) / speed
        rate = np.abs(cut.normal) * speed
        return self.base + _time_to_gain(-cut.slack(start), rate, np.zeros_like(rate), arrives)


Objective: TypeAlias = SquaredChange | TotalChange | LargestChange


def _cheapest(centre: Array, weights: Array, box: Box, cut: Cut) -> Array:
    """The point of least distance in the box, with free entries where they help the cut most."""
    return np.where(weights > 0, box.clip(centre), box.corner(cut.normal))


def _time_to_gain(need: float, rate: Array, starts: Array, ends: Array) -> float:
    """The least t ≥ 0 with Σ rate · (clip(t, starts, ends) − starts) ≥ need."""
    running = (ends > starts) & (rate > 0)
    if need <= 0 or not running.any():
        return 0.0
    times = np.concatenate([starts[running], ends[running]])
    order = np.argsort(times)
    times = times[order]
    # Summed from the far end, where rounding in the rates would be multiplied by long times.
    steps = np.concatenate([-rate[running], rate[running]])[order]
    slopes = np.maximum(np.cumsum(steps[::-1])[::-1][1:], 0)
    gained = np.concatenate([[0], np.cumsum(slopes * np.diff(times))])
    return float(np.interp(need, gained, times))
