"""The ways in which a matrix from a file can become the target of a spec."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core.files.names import positions, quoted
from norta_core.marginals import marginal
from norta_core.spec import Spec


@dataclass(frozen=True)
class Placement:
    title: str
    effect: str  # What becomes of the variables, in a sentence or two.
    spec: Spec


def placements(spec: Spec, values: Array, labels: Sequence[str] | None) -> list[Placement]:
    """The specs that a (d, d) matrix could give, the most likely one first.

    Labels match names whatever their order, case or padding.
    """
    d = len(values)
    names = [f"x{k + 1}" for k in range(d)] if labels is None else list(labels)
    found = [None] * d if labels is None else positions(names, spec.names)
    # Of two labels that could mean one variable, the one spelled like it is taken.
    taken = {
        at: k for k, at in enumerate(found) if at is not None and names[k] != spec.names[at]
    } | {at: k for k, at in enumerate(found) if at is not None and names[k] == spec.names[at]}
    options = []
    if len(taken) == d == spec.d or len(taken) > 1:
        options.append(_by_name(spec, values, names, taken))
    if d == spec.d and len(taken) < d:
        effect = f"Its rows are taken to be, in order, {quoted(spec.names)}."
        options.append(Placement("By position", effect, spec.replace(correlation=values)))
    if not len(taken) == d == spec.d:
        anew = _new_variables(spec, values, names, {k: at for at, k in taken.items()})
        unlike = labels is not None and len(taken) < min(d, spec.d)
        options.insert(0 if unlike else len(options), anew)
    return options


def _by_name(spec: Spec, values: Array, labels: list[str], taken: dict[int, int]) -> Placement:
    target, ours, theirs = spec.correlation.copy(), list(taken), list(taken.values())
    target[np.ix_(ours, ours)] = values[np.ix_(theirs, theirs)]
    effect = f"Its labels match {len(ours)} of your {spec.d} variables."
    if absent := [name for i, name in enumerate(spec.names) if i not in taken]:
        effect += f" The correlations of {quoted(absent)} stay as they are."
    if unused := [labels[k] for k in sorted(set(range(len(labels))) - set(theirs))]:
        effect += f" Not used: {quoted(unused)}."
    return Placement("By name", effect, spec.replace(correlation=target))


def _new_variables(spec: Spec, values: Array, names: list[str], known: dict[int, int]) -> Placement:
    normal = marginal("norm")
    marginals = [spec.marginals[known[k]] if k in known else normal for k in range(len(names))]
    effect = "Its variables replace yours."
    if new := [name for k, name in enumerate(names) if k not in known]:
        effect += f" New, and standard normal until you choose: {quoted(new)}."
    if gone := [name for i, name in enumerate(spec.names) if i not in known.values()]:
        effect += f" Removed: {quoted(gone)}."
    names = [spec.names[known[k]] if k in known else name for k, name in enumerate(names)]
    return Placement("As new variables", effect, Spec(marginals, values, spec.measure, names))
