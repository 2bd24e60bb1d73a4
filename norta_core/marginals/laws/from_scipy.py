"""The laws of SciPy's two kinds of distribution, with location and scale taken out."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from norta_core.errors import NortaError
from norta_core.marginals.catalogue import CATALOGUE
from norta_core.marginals.laws.law import Function, Law, interned, table_law
from norta_core.marginals.laws.overrides import OVERRIDES
from norta_core.marginals.laws.slow_functions import Stoppable, solved_together


def is_builtin(family: Any) -> bool:
    """Whether this is one of SciPy's own families, and not a user's class or histogram."""
    return type(getattr(stats, str(family.name), None)) is type(family)


def _has_own(family: Any, method: str) -> bool:
    """Whether a family defines this method, in place of SciPy's slow general one."""
    base = stats.rv_discrete if isinstance(family, stats.rv_discrete) else stats.rv_continuous
    return getattr(type(family), method, None) is not getattr(base, method, NotImplemented)


def classic_law(family: Any, shapes: tuple[Any, ...]) -> Law:
    """The law of a `scipy.stats` family such as `stats.gamma`, at the given shape parameters."""
    discrete = isinstance(family, stats.rv_discrete)
    builtin = is_builtin(family)

    def with_shapes(method: str) -> Function:
        function = getattr(family, method)

        def call(x: Any) -> Any:
            if discrete and method in ("cdf", "sf"):
                x = np.floor(x)  # Some discrete cdfs are NaN between the integers.
            try:
                return function(x, *shapes)
            except OverflowError:
                raise NortaError(
                    f"SciPy cannot compute {family.name}'s {method} at these parameters."
                ) from None

        return call

    low, high = family.support(*shapes)
    shape_bytes = tuple(np.asarray(shape, dtype=float).tobytes() for shape in shapes)
    law = Law(
        key=(family.name if builtin else id(family), shape_bytes),
        discrete=discrete,
        support=(float(low), float(high)),
        cdf=with_shapes("cdf"),
        sf=with_shapes("sf"),
        pdf=with_shapes("pmf" if discrete else "pdf"),
        ppf=with_shapes("ppf"),
        isf=with_shapes("isf"),
        mean=partial(family.mean, *shapes),
        var=partial(family.var, *shapes),
        moments_by_formula=_has_own(family, "_stats") or _has_own(family, "_munp"),
        quick_cdf=_has_own(family, "_cdf"),
        quick_quantiles=builtin and family.name in CATALOGUE,
        # A list of parameters, such as poisson_binom's, may be somebody's data.
        shareable=builtin and all(np.ndim(shape) == 0 for shape in shapes),
    )
    if not law.quick_quantiles and not discrete:
        law = _stoppable(law)
        if not any(_has_own(family, name) for name in ("_cdf", "_pdf", "_logpdf")):
            law = _from_quantiles_alone(law)
        if not _has_own(family, "_ppf"):
            law = _with_quicker_inverses(law, keep_isf=_has_own(family, "_isf") and law.quick_cdf)
    if builtin and family.name in OVERRIDES:
        return _overridden(law, OVERRIDES[family.name](*shapes))
    if law.shareable:
        return law
    if not discrete and _has_own(family, "_ppf"):
        law = replace(law, atoms="flats of ppf")
    elif not discrete and _has_own(family, "_cdf"):
        law = replace(law, atoms="jumps of cdf")
    return interned(law)


def _stoppable(law: Law) -> Law:
    names = ("cdf", "sf", "pdf", "ppf", "isf")
    functions: dict[str, Any] = {name: Stoppable(getattr(law, name)) for name in names}
    return replace(law, **functions)


def _with_quicker_inverses(law: Law, *, keep_isf: bool) -> Law:
    assert law.ppf is not None and law.isf is not None
    isf = law.isf if keep_isf else solved_together(law.isf, law.sf)
    return replace(law, ppf=solved_together(law.ppf, law.cdf), isf=isf)


def _from_quantiles_alone(law: Law) -> Law:
    """For a class that defines neither a cdf nor a density, where SciPy would recurse for ever."""
    ppf = law.ppf
    assert ppf is not None

    def cdf(x: Any) -> Any:
        low = np.zeros(np.shape(x))
        for step in 0.5 ** np.arange(1, 54):
            low += step * (ppf(low + step) <= x)
        return low[()]

    def pdf(x: Any) -> Any:
        step = 1e-6 * np.maximum(np.abs(x), 1e-3)
        return (cdf(x + step) - cdf(x - step)) / (2 * step)

    return replace(law, cdf=cdf, sf=lambda x: 1 - cdf(x), pdf=pdf, mean=None, var=None)


def _overridden(law: Law, ours: dict[str, Any]) -> Law:
    if "table" not in ours:
        return replace(law, **ours)
    listed = table_law(*ours["table"])
    # Its closures hold a long list, which a shared cache could not weigh.
    return interned(replace(listed, key=law.key, support=law.support, table=None))


def new_style_law(variable: Any) -> Law:
    """The law of a random variable such as `stats.Normal()` or `stats.Mixture(...)`."""
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)
    low, high = variable.support()
    law = Law(
        key=id(variable),
        discrete=discrete,
        support=(float(low), float(high)),
        cdf=variable.cdf,
        sf=variable.ccdf,
        pdf=variable.pdf,
        ppf=variable.icdf,
        isf=variable.iccdf,
        mean=variable.mean,
        var=variable.variance,
        quick_quantiles=False,
    )
    if not discrete:
        return interned(replace(_stoppable(law), atoms="jumps of cdf"))
    return interned(
        replace(
            law,
            cdf=lambda x: variable.cdf(np.floor(x)),
            sf=lambda x: variable.ccdf(np.floor(x)),
            pdf=variable.pmf,
        )
    )
