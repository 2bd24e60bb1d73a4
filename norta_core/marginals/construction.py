"""Making a `Marginal`: from the catalogue, from other marginals, or from a SciPy object."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import stats

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array
from norta_core._support.wording import listed, number, plural
from norta_core.errors import NortaError, NortaWarning
from norta_core.marginals.catalogue import CATALOGUE, NUMBERS, checked
from norta_core.marginals.distribution import MAX_PARTS, Marginal, composed, too_many_parts
from norta_core.marginals.laws.composition import mixture_law
from norta_core.marginals.laws.from_scipy import classic_law, is_builtin, new_style_law
from norta_core.marginals.laws.law import Law, interned, table_law

# For each family that is made of other marginals: its required and its optional parameters.
COMPOSITIONS = {
    "truncated": (("of",), ("low", "high")),
    "occurring": (("of", "p"), ("otherwise",)),
    "mixture": (("of", "weights"), ()),
}
_CLASSIC = (stats.rv_continuous, stats.rv_discrete)
_UNNOTICED_GAP = 1e-6  # Probabilities that add up to 1 this nearly need no note.
_MAX_ROUNDING_GAP = 0.025


def marginal(family: str, /, **params: Any) -> Marginal:
    """A marginal from the catalogue, with SciPy's names for the family and its parameters.

    Parameters
    ----------
    family : str
        Continuous: norm, uniform, expon, gamma, lognorm, beta, weibull_min, triang, pert, t, chi2,
        f, pareto, genpareto, gumbel_r, logistic, laplace, cauchy, truncnorm, loguniform, invgauss,
        skewnorm, johnsonsu or johnsonsb. Discrete: bernoulli, binom, poisson, nbinom, geom,
        hypergeom, randint, table, empirical or constant.
    **params
        SciPy's shape parameters, `loc` and `scale`. Four families are our own:

        - ``pert`` takes `low`, `mode` and `high`.
        - ``table`` takes `probabilities`, with `values`, `labels` or both. Labels run from lowest
          to highest, and stand for 0, 1, … unless increasing `values` are given.
        - ``empirical`` takes `data`, and makes each item equally likely.
        - ``constant`` takes `value`. Its correlations must be 0.

    Returns
    -------
    Marginal

    Raises
    ------
    NortaError
        If the family is unknown, or a parameter is missing, unknown or out of range.

    Warns
    -----
    NortaWarning
        If probabilities were plainly rounded, such as three times 0.333, and so were rescaled.

    See Also
    --------
    mixture, as_marginal, Marginal.truncated, Marginal.occurring

    Examples
    --------
    >>> marginal("gamma", a=2, scale=50).mean()
    100.0
    >>> marginal("table", labels=["no", "yes"], probabilities=[0.75, 0.25]).mean()
    0.25
    """
    return _with_warnings(build(family, params))


def mixture(marginals: Iterable[Any], weights: Iterable[float]) -> Marginal:
    """The distribution of a draw from one of several, which is chosen at random.

    Parameters
    ----------
    marginals : list
        Up to 100 of anything that `as_marginal` takes. A number stands for a constant.
    weights : list of float
        The probability of each. They must add up to 1.

    Returns
    -------
    Marginal

    Raises
    ------
    NortaError
        If the weights are not one probability for each marginal, adding up to 1.
    LimitError
        If a mixture with a continuous part also has over 5,000 separate values.

    Warns
    -----
    NortaWarning
        If the weights were plainly rounded, and so were rescaled.

    Examples
    --------
    >>> calm, storm = marginal("norm", loc=10), marginal("norm", loc=50, scale=8)
    >>> mixture([calm, storm], [0.9, 0.1]).mean()
    14.0
    """
    return _with_warnings(_mixture(marginals, weights))


def _with_warnings(variable: Marginal) -> Marginal:
    """Warn of the notes that are new in this marginal. Its parts have warned of their own."""
    earlier = {note for part in variable.parts for note in part.notes}
    for note in variable.notes:
        if note not in earlier:
            warnings.warn(note, NortaWarning, stacklevel=3)
    return variable


def build(family: str, params: Mapping[str, Any]) -> Marginal:
    """`marginal`, for callers that show the result's `notes` themselves."""
    if isinstance(family, str) and family in COMPOSITIONS:
        return _composition(family, params)
    entry = CATALOGUE[one_of(family, CATALOGUE, "family")]
    rules = {**entry.required, **entry.optional}
    coded_by_position = family == "table" and "labels" in params and "values" not in params
    _check_names(family, params, ["probabilities"] if coded_by_position else entry.required, rules)
    params = {
        name: checked(value, rules[name], f"{family}'s {name}") for name, value in params.items()
    }
    if coded_by_position:
        params["values"] = tuple(map(float, range(len(params["labels"]))))
    if entry.jointly and not entry.jointly.holds(params):
        given = listed(f"{name} = {number(value, 12)}" for name, value in params.items())
        raise NortaError(f"{family} needs {entry.jointly.wording}, but has {given}.")
    variable = _table(params) if family == "table" else Marginal(*_placed_law(family, params))
    if not math.isfinite(variable.scale):
        raise NortaError(f"{family} with {params} spans more than a number can hold.")
    remake = partial(build, family, params)
    return replace(variable, family=family, params=MappingProxyType(params), remake=remake)


def _check_names(
    family: str, params: Mapping[str, Any], required: Iterable[str], allowed: Iterable[str]
) -> None:
    for name in params:
        if name not in allowed:
            raise NortaError(
                f"{family} has no parameter {brief(name)}; it takes {', '.join(allowed)}."
            )
    for name in required:
        if name not in params:
            raise NortaError(f"{family} needs the parameter {name}.")


def _placed_law(family: str, params: Mapping[str, Any]) -> tuple[Law, float, float]:
    """A family's law, location and scale."""
    if family in ("empirical", "constant"):
        data = np.array(params["data"] if family == "empirical" else [params["value"]], dtype=float)
        return interned(table_law(data, np.ones(len(data)))), 0.0, 1.0
    if family == "pert":
        width = float(params["high"] - params["low"])
        peak = (params["mode"] - params["low"]) / width
        return classic_law(stats.beta, (1 + 4 * peak, 5 - 4 * peak)), float(params["low"]), width
    shapes = tuple(params[name] for name in CATALOGUE[family].required)
    law = classic_law(getattr(stats, family), shapes)
    return law, float(params.get("loc", 0)), float(params.get("scale", 1))


def _table(params: Mapping[str, Any]) -> Marginal:
    values, probabilities = np.array(params["values"]), np.array(params["probabilities"])
    labels = params.get("labels")
    counted = plural(len(probabilities), "probability", "probabilities")
    if labels is not None and len(labels) != len(probabilities):
        raise NortaError(f"The table has {plural(len(labels), 'label')} but {counted}.")
    if len(values) != len(probabilities):
        raise NortaError(f"The table has {plural(len(values), 'value')} but {counted}.")
    if labels is not None and np.any(np.diff(values) <= 0):
        raise NortaError(
            "A table's labels run from lowest to highest, so their values must increase."
        )
    notes = _check_probabilities(probabilities, "The table's probabilities")
    return Marginal(
        interned(table_law(values, probabilities)),
        labels=labels,
        label_values=None if labels is None else params["values"],
        notes=notes,
    )


def _check_probabilities(probabilities: Array, what: str) -> tuple[str, ...]:
    """Refuse what does not add up to 1, unless rounding explains it; then return a note."""
    outside = probabilities[(probabilities < 0) | (probabilities > 1)]
    if outside.size:
        raise NortaError(f"{what} must be between 0 and 1, not {number(outside[0], 6)}.")
    total = float(probabilities.sum())
    gap = round(abs(total - 1), 12)
    if gap <= _UNNOTICED_GAP:
        return ()
    # Rounding to k decimals moves each by under half a unit. One decimal is too coarse to tell.
    decimals = 2
    while decimals < 12 and np.abs(probabilities.round(decimals) - probabilities).max() > 1e-13:
        decimals += 1
    explained = round(np.count_nonzero(probabilities) * 10.0**-decimals / 2, 14)
    if not gap < min(explained, _MAX_ROUNDING_GAP):
        raise NortaError(f"{what} must add up to 1, not {total:.9g}.")
    return (f"{what} add up to {total:.9g}, as rounded numbers can; they were rescaled to 1.",)


def _composition(family: str, params: Mapping[str, Any]) -> Marginal:
    required, optional = COMPOSITIONS[family]
    _check_names(family, params, required, (*required, *optional))
    if family == "mixture":
        return _mixture(params["of"], params["weights"])
    if family == "truncated":
        return as_marginal(params["of"]).truncated(params.get("low"), params.get("high"))
    return as_marginal(params["of"]).occurring(params["p"], params.get("otherwise", 0))


def _mixture(marginals: Any, weights: Any) -> Marginal:
    if isinstance(marginals, str | set | Mapping) or not isinstance(marginals, Iterable):
        raise NortaError(f"A mixture needs a list of marginals, not {brief(marginals)}.")
    given = list(marginals)
    if len(given) > MAX_PARTS:
        raise too_many_parts()
    parts = tuple(
        build("constant", {"value": part}) if isinstance(part, Real) else as_marginal(part)
        for part in given
    )
    if isinstance(weights, Iterator):
        weights = list(weights)
    weights = checked(weights, NUMBERS, "The mixture's weights")
    if len(weights) != len(parts):
        raise NortaError(
            f"The mixture has {plural(len(parts), 'marginal')} but "
            f"{plural(len(weights), 'weight')}."
        )
    notes = _check_probabilities(np.array(weights), "The mixture's weights")
    mixed = composed(
        "mixture",
        parts,
        {"of": parts, "weights": weights},
        law=partial(mixture_law, parts, weights),
        remake=partial(_mixture, parts, weights),
    )
    return replace(mixed, notes=tuple(dict.fromkeys(mixed.notes + notes)))


def as_marginal(distribution: Any) -> Marginal:
    """Any distribution that a `Spec` accepts, as a `Marginal`.

    Parameters
    ----------
    distribution : object
        A frozen SciPy distribution such as ``stats.gamma(2)``, of any family or of your own class;
        a new-style random variable such as ``stats.Normal()``; what a ``marginal_from_…``
        function returns; or a `Marginal`. The atoms of a "continuous" class are found and matched.

    Returns
    -------
    Marginal

    Raises
    ------
    NortaError
        If it is not one distribution with valid parameters.

    Examples
    --------
    >>> from scipy import stats
    >>> as_marginal(stats.gamma(2, scale=50)).truncated(high=300)
    marginal('gamma', a=2, scale=50).truncated(high=300)
    """
    if isinstance(distribution, Marginal):
        return distribution
    if isinstance(getattr(distribution, "marginal", None), Marginal):
        return distribution.marginal
    if isinstance(distribution, _CLASSIC):
        if distribution.numargs:
            raise NortaError(
                f"{distribution.name} needs its parameters, as in "
                f"stats.{distribution.name}({distribution.shapes})."
            )
        return _from_classic(distribution, distribution, (), {})
    if isinstance(getattr(distribution, "dist", None), _CLASSIC):
        return _from_classic(distribution, distribution.dist, distribution.args, distribution.kwds)
    if hasattr(distribution, "iccdf") and not isinstance(distribution, type):
        return _from_new_style(distribution)
    raise NortaError(
        f"{brief(distribution)} is not a marginal; give a frozen scipy.stats distribution such "
        "as stats.gamma(2), or marginal('empirical', data=...) for data."
    )


def _from_classic(
    source: Any, family: Any, args: tuple[Any, ...], kwds: dict[str, Any]
) -> Marginal:
    _check_single_and_valid(source, family.name)
    shape_names = family.shapes.replace(",", " ").split() if family.numargs else []
    params = {**dict(zip([*shape_names, "loc", "scale"], args, strict=False)), **kwds}
    if hasattr(family, "xk"):  # rv_discrete(values=...)
        values = np.asarray(family.xk, dtype=float) + params.get("loc", 0)
        return marginal("table", values=values, probabilities=family.pk)
    # An endless truncnorm is fine here, but a spec file could not hold it.
    if family.name in CATALOGUE and is_builtin(family) and np.isfinite([*params.values()]).all():
        return marginal(family.name, **params)
    law = classic_law(family, tuple(params[name] for name in shape_names))
    loc, scale = float(params.get("loc", 0)), float(params.get("scale", 1))
    return Marginal(law, loc, scale, source=source, remake=partial(as_marginal, source))


def _from_new_style(variable: Any) -> Marginal:
    _check_single_and_valid(variable, type(variable).__name__)
    if isinstance(variable, stats.Normal):
        return marginal("norm", loc=variable.mu, scale=variable.sigma)
    if isinstance(variable, stats.Uniform):
        return marginal("uniform", loc=variable.a, scale=variable.b - variable.a)
    if isinstance(variable, stats.Binomial):
        return marginal("binom", n=variable.n, p=variable.p)
    return Marginal(new_style_law(variable), source=variable, remake=partial(as_marginal, variable))


def _check_single_and_valid(distribution: Any, name: str) -> None:
    try:
        with np.errstate(all="ignore"):
            support = np.asarray(distribution.support(), dtype=float)
    except (TypeError, ValueError):
        support = np.full(2, np.nan)
    if support.shape != (2,):
        raise NortaError(f"This {name} has array parameters; give one distribution a variable.")
    if np.isnan(support).any():
        given = [*getattr(distribution, "args", ()), *getattr(distribution, "kwds", {}).values()]
        raise NortaError(f"SciPy does not accept the parameters of this {name}: {brief(given)}.")
