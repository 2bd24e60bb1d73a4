"""Living with SciPy's slow functions: stopping them in time, and calling them less."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import elementwise

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array

_FIRST_BATCH = 4
_SECONDS_A_BATCH = 0.2
_BRACKET_SPACING = 24
_LEAST_PROBABILITY = 1e-9


class Stoppable:
    """An elementwise function, called in batches with a checkpoint several times a second."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._batch = _FIRST_BATCH  # Learnt from the calls so far.

    def __call__(self, x: Any) -> Any:
        flat = np.asarray(x, dtype=float).ravel()
        results = np.empty(len(flat))
        done = 0
        while done < len(flat):
            checkpoint()
            part = flat[done : done + self._batch]
            started = time.perf_counter()
            results[done : done + len(part)] = self._function(part)
            seconds = max(time.perf_counter() - started, 1e-6)
            fitting = int(len(part) * min(_SECONDS_A_BATCH / seconds, 64))
            if seconds > _SECONDS_A_BATCH or fitting > self._batch:
                self._batch = max(fitting, 1)
            done += len(part)
        return results.reshape(np.shape(x))[()]


def solved_together(
    inverse: Callable[[Any], Any], forward: Callable[[Any], Any]
) -> Callable[[Any], Any]:
    """A quicker `inverse`, for a family where SciPy solves forward(x) = q for one q at a time.

    SciPy solves for a few of the q. Its answers bracket the rest, which are then solved at once.
    The farthest tails, where SciPy is slowest and wrong, are NaN: `quantiles` mends those.
    """

    def log_excess(x: Array, log_q: Array) -> Array:
        return np.log(np.maximum(forward(x), 1e-308)) - log_q

    def quick_inverse(probabilities: Any) -> Any:
        q, position = np.unique(probabilities, return_inverse=True)
        x = np.full(len(q), np.nan)
        usable = q >= _LEAST_PROBABILITY
        few = usable.sum() <= _BRACKET_SPACING
        x[usable] = inverse(q[usable]) if few else bracketed(q[usable])
        return x[position]

    def bracketed(q: Array) -> Array:
        known = np.union1d(np.arange(0, len(q), _BRACKET_SPACING), [len(q) - 1])
        x = np.full(len(q), np.nan)
        x[known] = inverse(q[known])
        rest = np.setdiff1d(np.arange(len(q)), known)
        following = np.searchsorted(known, rest)
        bracket = np.sort([x[known[following - 1]], x[known[following]]], axis=0)
        with np.errstate(all="ignore"):
            x[rest] = elementwise.find_root(
                log_excess,
                tuple(bracket),
                args=(np.log(q[rest]),),
                tolerances={"xrtol": 1e-14, "fatol": 1e-13},
            ).x
        failed = rest[np.isnan(x[rest])]
        x[failed] = inverse(q[failed])
        return x

    return quick_inverse
