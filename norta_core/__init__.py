"""Correlated random vectors with any marginals: specify, diagnose, repair, sample.

Describe the variables and their correlations in a `Spec`, or read one with `load_spec`. `diagnose`
says whether NORTA, or any distribution, can meet it. `fit` gives a model to sample.

Examples
--------
>>> from norta_core import Spec, diagnose, fit, marginal
>>> variables = [marginal("lognorm", s=0.5), marginal("poisson", mu=3)]
>>> spec = Spec(variables, [[1, 0.4], [0.4, 1]])
>>> print(diagnose(spec).verdict)
exact
>>> fit(spec).sample(1000, seed=1).shape
(1000, 2)
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# The names of `norta_core.api` load on first use, so that the dashboard can start before SciPy has.
if TYPE_CHECKING:
    from norta_core.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        is_public = name.isidentifier() and not name.startswith("_")
        if is_public and _find_spec(f"{__name__}.{name}"):
            return _import_module(f"{__name__}.{name}")
        if is_public or name == "__all__":
            api = _import_module(f"{__name__}.api")
            if name == "__all__" or name in api.__all__:
                globals()[name] = getattr(api, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
