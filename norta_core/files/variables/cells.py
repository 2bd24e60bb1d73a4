"""How one variable is shown in a row of an exported list, and how that row is known again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from norta_core.files.names import tidy
from norta_core.files.variables.calls import write_call
from norta_core.files.variables.parameters import (
    Described,
    required_keys,
    with_limits_and_probability,
)
from norta_core.files.variables.vocabulary import field_keys, parameter_key, title_of
from norta_core.marginals import Marginal
from norta_core.marginals.judgement import FOUR_MOMENT_LABELS, Judgement, base_marginal
from norta_core.marginals.textbook import describe, to_textbook
from norta_core.spec import Spec

_FAMILIES_IN_COLUMNS = ("pert", "triang", "uniform", "norm", "poisson", "constant")
_MAX_NUMBERS_IN_A_CALL = 300  # Nobody edits more in one cell.
_DIGITS = 15  # As many as a spreadsheet keeps.


@dataclass(frozen=True)
class RowCells:
    distribution: str
    parameters: dict[str, float]  # By `parameter_key`.
    note: str = ""


def peeled(variable: Marginal) -> tuple[Marginal, dict[str, float]]:
    """A marginal without its outer probability and limits, and those by `parameter_key`."""
    outer = {}
    if variable.family == "occurring" and variable.params["p"] < 1:
        outer["probability"] = variable.params["p"]
        if variable.params["otherwise"]:
            outer["otherwise"] = variable.params["otherwise"]
        variable = variable.params["of"]
    if variable.family == "truncated":
        for key, side in (("lower limit", "low"), ("upper limit", "high")):
            if variable.params.get(side) is not None:
                outer[key] = variable.params[side]
        variable = variable.params["of"]
    return variable, outer


def row_cells(spec: Spec, i: int) -> RowCells:
    """What the person said, where that is known, and otherwise the textbook's parameters."""
    inner, outer = peeled(spec.marginals[i])
    parameters: dict[str, float]
    if count_numbers(inner) > _MAX_NUMBERS_IN_A_CALL:
        note = f"{describe(inner)}: too long for a cell, so it is taken from the last sheet."
        distribution, parameters = f"Saved({i + 1})", {}
    else:
        note = ""
        distribution, parameters = _inner_cells(inner, spec.judgements[i])
    rounded = {key: float(f"{value:.{_DIGITS}g}") for key, value in (parameters | outer).items()}
    return RowCells(distribution, rounded, note)


def _inner_cells(inner: Marginal, judgement: Judgement | None) -> tuple[str, dict[str, float]]:
    family = str(inner.family)
    if judgement and inner == base_marginal(inner):
        said = {parameter_key(label): value for label, value in judgement.statements.items()}
        is_four_moments = judgement.labels == FOUR_MOMENT_LABELS
        return title_of("four moments" if is_four_moments else family), said
    if family in _FAMILIES_IN_COLUMNS:
        fields = dict(zip(field_keys(family), to_textbook(inner), strict=True))
        if not fields.get("shift"):
            return title_of(family), {key: fields[key] for key in required_keys(family)}
    return write_call(inner), {}


def count_numbers(value: Any) -> int:
    """How many numbers describe a marginal, or one of its parameters."""
    if isinstance(value, Marginal):
        return sum(map(count_numbers, value.params.values()))
    if isinstance(value, tuple):
        return sum(map(count_numbers, value)) if isinstance(value[0], Marginal) else len(value)
    return 1


class SavedVariables:
    """The variables of the spec that a workbook was exported from.

    A cell holds 15 digits, and a fit to percentiles is approximate. So that the spec still comes
    back exactly, a row that has not been edited takes its marginal from here.
    """

    def __init__(self, spec: Spec) -> None:
        self._by_cells: dict[object, dict[str, Described]] = {}
        self._too_long: dict[str, Marginal] = {}
        for i, name in enumerate(spec.names):
            cells = row_cells(spec, i)
            alike = self._by_cells.setdefault(_signature(cells.distribution, cells.parameters), {})
            alike[tidy(name)] = Described(spec.marginals[i], spec.judgements[i])
            if cells.note:
                self._too_long[cells.distribution] = peeled(spec.marginals[i])[0]

    def find(self, name: str, distribution: str, parameters: Mapping[str, Any]) -> Described | None:
        alike = self._by_cells.get(_signature(distribution, parameters))
        if alike:
            return alike.get(name) or next(iter(alike.values()))
        if distribution in self._too_long:
            return with_limits_and_probability(Described(self._too_long[distribution]), parameters)
        return None


def _signature(distribution: str, parameters: Mapping[str, Any]) -> object:
    return distribution, repr(sorted(parameters.items()))
