"""Format 1 of the spec file: to and from the plain values that JSON holds."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from norta_core._support.arguments import brief
from norta_core._support.atomic import replacing
from norta_core.errors import NortaError
from norta_core.limits import Limits
from norta_core.marginals import Marginal, marginal
from norta_core.matching.matcher import naming

FORMAT = 1


def variable_entry(name: str, variable: Marginal) -> dict[str, Any]:
    if variable.family is None:
        raise NortaError(
            f"{name} is not from the catalogue of families, so a spec file cannot hold it."
        )
    params = {k: list(v) if isinstance(v, tuple) else v for k, v in variable.params.items()}
    return {"name": name, "family": variable.family, "params": params}


def spec_arguments(document: object, limits: Limits) -> dict[str, Any]:
    """The arguments of `Spec` that a parsed spec file holds."""
    version = document.get("format") if isinstance(document, Mapping) else FORMAT
    if type(version) is int and version > FORMAT:
        raise NortaError(
            f"This spec has format {brief(version)}, and this version of NORTA Lab reads format "
            f"{FORMAT}; upgrade to open it."
        )
    fields = checked_keys(
        document, "The spec", ("format", "variables", "correlation"), ("measure", "workspace")
    )
    if isinstance(version, bool) or version != FORMAT:
        raise NortaError(f'The spec\'s "format" must be {FORMAT}, not {brief(version)}.')
    if not isinstance(fields["variables"], list):
        raise NortaError('The spec\'s "variables" must be a list.')
    limits.check_variables(len(fields["variables"]))
    _check_rows(fields["correlation"], limits)
    names, marginals = [], []
    for number, item in enumerate(fields["variables"], start=1):
        entry = checked_keys(item, f"Variable {number}", ("family",), ("name", "params"))
        name, params = entry.get("name", f"x{number}"), entry.get("params", {})
        with naming(name[:100] if isinstance(name, str) else f"Variable {number}"):
            if not isinstance(params, Mapping) or not all(isinstance(key, str) for key in params):
                raise NortaError('"params" must be an object, such as {"mu": 3}.')
            marginals.append(marginal(entry["family"], **params))
        names.append(name)
    return {
        "marginals": marginals,
        "correlation": fields["correlation"],
        "measure": fields.get("measure", "pearson"),
        "names": names,
    }


def checked_keys(
    item: object, what: str, required: Sequence[str], optional: Collection[str]
) -> Mapping[str, Any]:
    """An unknown key is refused, since a misspelt one would otherwise be dropped in silence."""
    if not isinstance(item, Mapping):
        raise NortaError(f"{what} must be a JSON object, not a {type(item).__name__}.")
    for key in required:
        if key not in item:
            raise NortaError(f'{what} has no "{key}".')
    for key in item:
        if key not in required and key not in optional:
            known = ", ".join([*required, *optional])
            raise NortaError(f"{what} has the unknown key {brief(key)}; it takes {known}.")
    return item


def _check_rows(rows: object, limits: Limits) -> None:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise NortaError('The spec\'s "correlation" must be a list of rows.')
    limits.check_variables(len(rows))
    for i, row in enumerate(rows, start=1):
        if len(row) != len(rows):
            raise NortaError(
                f"Row {i} of the correlation matrix has {len(row)} entries, not {len(rows)}."
            )
        for j, entry in enumerate(row, start=1):
            if type(entry) not in (int, float):
                raise NortaError(
                    f"The correlation in row {i}, column {j} is {brief(entry)}, not a number."
                )


def to_json(document: Mapping[str, Any]) -> str:
    """JSON with one variable, and one row of the matrix, to a line."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            lines = (json.dumps(item, ensure_ascii=False) for item in value)
            return "[\n    " + ",\n    ".join(lines) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    return "{\n" + ",\n".join(f'  "{key}": {text(v)}' for key, v in document.items()) + "\n}\n"


def write(document: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    with replacing(path) as file:
        file.write(to_json(document).encode())
