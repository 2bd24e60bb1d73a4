"""Making a `Marginal` from a catalogue entry or from a SciPy object."""

import math
from collections.abc import Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import stats

from norta_core._support.arguments import brief, one_of
from norta_core.errors import NortaError
from norta_core.marginals.catalogue import CATALOGUE, COUNT, NUMBERS, WHOLE, Rule
from norta_core.marginals.distribution import Marginal
from norta_core.marginals.laws.law import Law, classic_law, is_builtin, new_style_law, table_law

_CLASSIC = (stats.rv_continuous, stats.rv_discrete)


def marginal(family: str, /, **params: Any) -> Marginal:
    """A marginal from the catalogue, with SciPy's names for the family and its parameters.

    >>> marginal("gamma", a=2, scale=50).mean()
    100.0
    """
    entry = CATALOGUE[one_of(family, CATALOGUE, "family")]
    rules = {**entry.required, **entry.optional}
    for name in params:
        if name not in rules:
            raise NortaError(
                f"{family} has no parameter {brief(name)}; it takes {', '.join(rules)}."
            )
    for name in entry.required:
        if name not in params:
            raise NortaError(f"{family} needs the parameter {name}.")
    params = {
        name: checked(value, rules[name], f"{family}'s {name}") for name, value in params.items()
    }
    if entry.jointly and not entry.jointly.holds(params):
        raise NortaError(f"{family} needs {entry.jointly.wording}, but has {params}.")
    law, loc, scale = _law_and_placement(family, params)
    if not math.isfinite(scale):
        raise NortaError(f"{family} with {params} spans more than a number can hold.")
    return Marginal(law, loc, scale, family, MappingProxyType(params))


def checked(value: Any, rule: Rule, what: str) -> Any:
    """`value` as a plain finite number, or a tuple of them, that satisfies `rule`."""
    if rule is NUMBERS:
        return _numbers(value, what)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        usable = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        usable = False
    if not usable:
        raise NortaError(f"{what} must be a finite number, not {brief(value)}.")
    if not rule.holds(value):
        raise NortaError(f"{what} must be {rule.wording}, not {value:.12g}.")
    whole = rule in (WHOLE, COUNT) or (
        isinstance(value, int | np.integer) and abs(int(value)) < 2**53
    )
    return int(value) if whole else float(value)


def _numbers(value: Any, what: str) -> tuple[float, ...]:
    if isinstance(value, list | tuple):
        # Text must be caught before NumPy pads every item to the longest one's length.
        plain = all(issubclass(kind, Real | np.bool_) for kind in set(map(type, value)))
    else:
        plain = np.asarray(value).dtype.kind in "fiub"
    try:
        array = np.asarray(value, dtype=float) if plain else None
    except OverflowError:
        array = None
    if array is None or array.ndim != 1 or array.size == 0:
        raise NortaError(f"{what} must be a list of one or more numbers.")
    for index in np.flatnonzero(~np.isfinite(array))[:1]:
        raise NortaError(f"{what} must be finite, but item {index + 1} is {array[index]}.")
    return tuple(array.tolist())


def _law_and_placement(family: str, params: Mapping[str, Any]) -> tuple[Law, float, float]:
    if family == "empirical":
        return table_law(np.array(params["data"]), np.ones(len(params["data"]))), 0.0, 1.0
    if family == "table":
        values, mass = np.array(params["values"]), np.array(params["probabilities"])
        if len(values) != len(mass):
            raise NortaError(f"The table has {len(values)} values but {len(mass)} probabilities.")
        if mass.min() < 0 or mass.max() > 1:
            outside = mass[(mass < 0) | (mass > 1)][0]
            raise NortaError(f"The table's probabilities must be between 0 and 1, not {outside:g}.")
        if abs(mass.sum() - 1) > 1e-6:
            raise NortaError(f"The table's probabilities must add up to 1, not {mass.sum():.9g}.")
        return table_law(values, mass), 0.0, 1.0
    if family == "pert":
        width = float(params["high"] - params["low"])
        peak = (params["mode"] - params["low"]) / width
        return classic_law(stats.beta, (1 + 4 * peak, 5 - 4 * peak)), float(params["low"]), width
    shapes = tuple(params[name] for name in CATALOGUE[family].required)
    law = classic_law(getattr(stats, family), shapes)
    return law, float(params.get("loc", 0)), float(params.get("scale", 1))


def as_marginal(distribution: Any) -> Marginal:
    """A `Marginal` from a frozen SciPy distribution, a new-style random variable, or itself."""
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
    if hasattr(family, "xk"):
        values = np.asarray(family.xk, dtype=float) + params.get("loc", 0)
        return marginal("table", values=values, probabilities=family.pk)
    # An endless truncnorm is fine here, but a spec file could not hold it.
    if family.name in CATALOGUE and is_builtin(family) and np.isfinite([*params.values()]).all():
        return marginal(family.name, **params)
    law = classic_law(family, tuple(params[name] for name in shape_names))
    loc, scale = float(params.get("loc", 0)), float(params.get("scale", 1))
    return Marginal(law, loc, scale, source=source)


def _from_new_style(variable: Any) -> Marginal:
    _check_single_and_valid(variable, type(variable).__name__)
    if isinstance(variable, stats.Normal):
        return marginal("norm", loc=variable.mu, scale=variable.sigma)
    if isinstance(variable, stats.Uniform):
        return marginal("uniform", loc=variable.a, scale=variable.b - variable.a)
    if isinstance(variable, stats.Binomial):
        return marginal("binom", n=variable.n, p=variable.p)
    return Marginal(new_style_law(variable), source=variable)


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
