"""The spec file: to and from the plain values that JSON holds. `docs/spec-files.md` describes it.

Format 2 only adds keys and families to format 1, so one reader serves both.
"""

import json
import os
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from norta_core._support.arguments import brief
from norta_core._support.atomic import replacing
from norta_core.errors import NortaError
from norta_core.limits import Limits
from norta_core.marginals import Marginal, from_plain, to_plain
from norta_core.marginals.catalogue import REAL, checked
from norta_core.marginals.judgement import Judgement, base_marginal, judged
from norta_core.matching.matcher import naming

FORMAT = 2
_CELL_CHARACTERS = 30_000  # A spreadsheet's cell holds 32,767.
_UP_TO_A_COMMA = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"|[^",]++)*+,?')  # One outside any string.

# What a reader of format 1 understands. These never change.
_FORMAT_1_VARIABLE_KEYS = {"name", "family", "params"}
_FORMAT_1_CHOICES = {"method", "rules", "max_change", "min_eigenvalue", "clip"}
_FORMAT_1_FAMILIES = {
    *("norm", "uniform", "expon", "gamma", "lognorm", "beta", "weibull_min", "triang", "pert"),
    *("t", "chi2", "f", "pareto", "genpareto", "gumbel_r", "logistic", "laplace", "cauchy"),
    *("truncnorm", "loguniform", "invgauss", "skewnorm", "bernoulli", "binom", "poisson"),
    *("nbinom", "geom", "hypergeom", "randint", "table", "empirical"),
}


def numbered(content: Mapping[str, Any]) -> dict[str, Any]:
    """`content` under the oldest format that holds it, so that older versions can open it too."""
    fits_format_1 = set(content.get("workspace", ())) <= _FORMAT_1_CHOICES and all(
        set(entry) <= _FORMAT_1_VARIABLE_KEYS
        and entry["family"] in _FORMAT_1_FAMILIES
        and "labels" not in entry["params"]
        for entry in content["variables"]
    )
    rest = {key: value for key, value in content.items() if key != "format"}
    return {"format": 1 if fits_format_1 else FORMAT, **rest}


def variable_entry(
    name: str, variable: Marginal, group: str | None = None, judgement: Judgement | None = None
) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": name}
    if group is not None:
        entry["group"] = group
    if variable.family is None:
        raise NortaError(
            f"{name} is not from the catalogue of families, so a spec file cannot hold it."
        )
    with naming(name):
        entry |= to_plain(variable)
    if judgement is not None:
        entry["judgement"] = judgement.statements
    return entry


def spec_arguments(document: object, limits: Limits) -> dict[str, Any]:
    """The arguments of `Spec` that a parsed spec file holds."""
    version = document.get("format") if isinstance(document, Mapping) else FORMAT
    if type(version) is int and version > FORMAT:
        raise NortaError(
            f"This spec has format {brief(version)}, and this version of NORTA Lab reads formats "
            f"up to {FORMAT}; upgrade to open it."
        )
    fields = checked_keys(
        document, "The spec", ("format", "variables", "correlation"), ("measure", "workspace")
    )
    if isinstance(version, bool) or version not in (1, FORMAT):
        raise NortaError(f'The spec\'s "format" must be 1 or {FORMAT}, not {brief(version)}.')
    if not isinstance(fields["variables"], list):
        raise NortaError('The spec\'s "variables" must be a list.')
    limits.check_variables(len(fields["variables"]))
    _check_rows(fields["correlation"], limits)
    names, marginals, groups, judgements = [], [], [], []
    for number, item in enumerate(fields["variables"], start=1):
        optional = ("name", "group", "params", "judgement")
        entry = checked_keys(item, f"Variable {number}", ("family",), optional)
        name = entry.get("name", f"x{number}")
        with naming(brief(name, 100)[1:-1] if isinstance(name, str) else f"Variable {number}"):
            variable = from_plain(entry)
            judgements.append(_read_judgement(entry.get("judgement"), variable))
        names.append(name)
        marginals.append(variable)
        groups.append(entry.get("group"))
    return {
        "marginals": marginals,
        "correlation": fields["correlation"],
        "measure": fields.get("measure", "pearson"),
        "names": names,
        "groups": groups,
        "judgements": judgements,
    }


def _read_judgement(statements: object, variable: Marginal) -> Judgement | None:
    """The saved parameters are never fitted again, so a file gives the same rows for ever."""
    if statements is None:
        return None
    if not isinstance(statements, Mapping):
        raise NortaError('"judgement" must be an object, such as {"P10": 80, "P90": 150}.')
    values = {
        str(label): checked(value, REAL, f"The judgement's {brief(label)}")
        for label, value in statements.items()
    }
    return judged(base_marginal(variable), values)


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

    entries = [f'  "{key}": {text(value)}' for key, value in document.items()]
    return "{\n" + ",\n".join(entries) + "\n}\n"


def to_cells(document: Mapping[str, Any]) -> list[str]:
    """`to_json`, a line to a spreadsheet's cell. Joined by line breaks, they are JSON again."""
    cells = []
    for line in to_json(document).removesuffix("\n").split("\n"):
        start = 0
        if len(line) > _CELL_CHARACTERS:
            for piece in _UP_TO_A_COMMA.finditer(line):
                if piece.end() - start > _CELL_CHARACTERS and piece.start() > start:
                    cells.append(line[start : piece.start()])
                    start = piece.start()
        cells.append(line[start:])
    return cells


def write(document: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    with replacing(path) as file:
        file.write(to_json(document).encode())
