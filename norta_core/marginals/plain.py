"""A marginal as the plain values that JSON holds, and back."""

from collections.abc import Mapping
from typing import Any

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.marginals.construction import COMPOSITIONS, build
from norta_core.marginals.distribution import MAX_NESTING, MAX_PARTS, Marginal, too_many_parts


def to_plain(variable: Marginal) -> dict[str, Any]:
    """A marginal as dictionaries, lists, numbers and text.

    Parameters
    ----------
    variable : Marginal

    Returns
    -------
    dict
        With the keys "family" and "params". A composed marginal has its parts, in the same
        shape, under ``params["of"]``.

    Raises
    ------
    NortaError
        If the marginal, or a part of it, is a SciPy distribution from outside the catalogue.

    Examples
    --------
    >>> from norta_core import marginal
    >>> to_plain(marginal("norm").truncated(low=0))
    {'family': 'truncated', 'params': {'of': {'family': 'norm', 'params': {}}, 'low': 0}}
    """
    if variable.family is None:
        raise NortaError(
            "This marginal is not from the catalogue of families, so a spec file cannot hold it."
        )
    params: dict[str, Any] = {}
    for name, value in variable.params.items():
        if name == "of":
            parts = [to_plain(part) for part in variable.parts]
            params[name] = parts if variable.family == "mixture" else parts[0]
        elif value is not None:
            params[name] = list(value) if isinstance(value, tuple) else value
    return {"family": variable.family, "params": params}


def from_plain(entry: Mapping[str, Any]) -> Marginal:
    """The inverse of `to_plain`. It does not warn: show the result's `notes`.

    Parameters
    ----------
    entry : mapping
        With the key "family", and "params" if there are any. Its other keys are not read.

    Returns
    -------
    Marginal

    Raises
    ------
    NortaError
        If the entry, or a part of it, does not describe a marginal.
    LimitError
        If it has over 100 parts, or they are nested over 8 deep.

    Examples
    --------
    >>> from_plain({"family": "occurring", "params": {"of": {"family": "expon"}, "p": 0.3}})
    marginal('expon').occurring(p=0.3, otherwise=0)
    """
    return _read(entry, depth=0)


def _read(entry: object, depth: int) -> Marginal:
    if not isinstance(entry, Mapping) or "family" not in entry:
        raise NortaError(f'A marginal must be an object with a "family", not {brief(entry)}.')
    if depth > MAX_NESTING:
        raise too_many_parts()
    unknown = [key for key in entry if key not in ("family", "params")]
    if depth > 0 and unknown:
        raise NortaError(
            f"A part of this marginal has the unknown key {brief(unknown[0])}; it takes family "
            "and params."
        )
    family, params = entry["family"], entry.get("params", {})
    if not isinstance(params, Mapping) or not all(isinstance(key, str) for key in params):
        raise NortaError('"params" must be an object, such as {"mu": 3}.')
    if not (isinstance(family, str) and family in COMPOSITIONS and "of" in params):
        return build(family, params)
    parts = params["of"]
    if family != "mixture":
        return build(family, {**params, "of": _read(parts, depth + 1)})
    if not isinstance(parts, list):
        raise NortaError('A mixture\'s "of" must be a list of marginals.')
    if len(parts) > MAX_PARTS:
        raise too_many_parts()
    return build(family, {**params, "of": [_read(part, depth + 1) for part in parts]})
