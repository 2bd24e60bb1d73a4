"""Calling a function that may be slow, in such a way that it can be stopped."""

import time
from collections.abc import Callable

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array

_FIRST_BATCH = 4
_SECONDS_A_BATCH = 0.2


def in_batches(function: Callable[[Array], Array], x: Array) -> Array:
    """`function(x)` for an elementwise function, with a checkpoint several times a second."""
    results = np.empty(len(x))
    done, size = 0, _FIRST_BATCH
    while done < len(x):
        checkpoint()
        started = time.perf_counter()
        results[done : done + size] = function(x[done : done + size])
        done += size
        seconds = max(time.perf_counter() - started, 1e-6)
        size = max(1, int(size * min(_SECONDS_A_BATCH / seconds, 64)))
    return results
