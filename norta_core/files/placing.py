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
    label_of = {} if labels is None else _label_of_each_variable(names, spec.names)
    is_same_variables = len(label_of) == d == spec.d
    options = []
    if is_same_variables or len(label_of) > 1:
        options.append(_by_name(spec, values, names, label_of))
    if d == spec.d and not is_same_variables:
        effect = f"Its rows are taken to be, in order, {quoted(spec.names)}."
        options.append(Placement("By position", effect, spec.replace(correlation=values)))
    if not is_same_variables:
        variable_of = {label: variable for variable, label in label_of.items()}
        as_new = _new_variables(spec, values, names, variable_of)
        has_other_names = labels is not None and len(label_of) < min(d, spec.d)
        options.insert(0 if has_other_names else len(options), as_new)
    return options


def _label_of_each_variable(labels: list[str], names: Sequence[str]) -> dict[int, int]:
    """Positions. Of two labels that could mean one variable, the one spelled like it is taken."""
    label_of: dict[int, int] = {}
    for label, variable in enumerate(positions(labels, names)):
        if variable is not None and (variable not in label_of or labels[label] == names[variable]):
            label_of[variable] = label
    return label_of


def _by_name(spec: Spec, values: Array, labels: list[str], label_of: dict[int, int]) -> Placement:
    target, ours, theirs = spec.correlation.copy(), list(label_of), list(label_of.values())
    target[np.ix_(ours, ours)] = values[np.ix_(theirs, theirs)]
    effect = f"Its labels match {len(ours)} of your {spec.d} variables."
    if absent := [name for i, name in enumerate(spec.names) if i not in label_of]:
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
