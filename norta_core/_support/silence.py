"""Silencing other libraries' warnings on one thread, while every other thread keeps its own.

`warnings.catch_warnings` swaps a list that the whole process shares. Two threads that overlap
restore each other's copies, and can leave every warning silenced for good. We add one filter
instead, and never remove it: it matches only on a thread that is inside `quietly`.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from norta_core.errors import NortaWarning

_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


class _MatchesWhileQuiet(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _is_quiet.get() and not issubclass(category, NortaWarning)


class _SilencedWarning(Warning, metaclass=_MatchesWhileQuiet):
    """To a filter, every foreign warning raised inside `quietly` is a subclass of this."""


_FILTER = ("ignore", None, _SilencedWarning, None, 0)


@contextmanager
def quietly() -> Iterator[None]:
    """Silence NumPy, SciPy and the solvers where we check their answers ourselves.

    Our own warnings still pass.
    """
    if warnings.filters[:1] != [_FILTER]:  # The first filter that matches decides.
        warnings.simplefilter("ignore", _SilencedWarning)
    token = _is_quiet.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_quiet.reset(token)
