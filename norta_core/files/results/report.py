"""One self-contained HTML file that tells a reviewer what was modelled, and what came out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

import numpy as np

import norta_core
from norta_core._support.matrices import Array, upper
from norta_core._support.wording import decimals, number, plural
from norta_core.diagnosis import Diagnosis, diagnose
from norta_core.errors import NortaError
from norta_core.files.results.columns import Target, opened
from norta_core.files.results.notes import model_notes
from norta_core.files.results.report_chart import outcome_svg
from norta_core.marginals.textbook import describe
from norta_core.model import Model
from norta_core.outcomes.dependence import NOT_BOUNDS, CopulaComparison
from norta_core.outcomes.result import Outcome
from norta_core.outcomes.saved import outcomes_of, parse_all, run
from norta_core.sampling.checks import marginal_checks, model_correlation, rows_for_correlations
from norta_core.sampling.designs import DESIGN_TITLES
from norta_core.sampling.matched import NOT_INDEPENDENT
from norta_core.spec import Spec
from norta_core.workspace import Workspace

_VERDICT_TITLES = {
    "exact": "NORTA works",
    "defective": "Possible, but not by NORTA",
    "infeasible": "No distribution has this target",
    "undecided": "NORTA fails, and it is undecided whether anything else can meet the target",
}
_MATRIX_COLUMNS = 12  # As many as fit across a printed page.
_LISTED_PAIRS = 15
_VISIBLE_CHANGE = 5e-5  # Anything smaller prints as no change.
_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #1a1a1a; max-width: 760px; margin: 2em auto;
  padding: 0 1em; overflow-wrap: break-word }
h2 { border-bottom: 1px solid #999; margin-top: 1.8em }
h2, h3 { break-after: avoid }
table { border-collapse: collapse; width: 100%; margin: .8em 0; font-size: 12.5px }
th, td { border-bottom: 1px solid #ddd; padding: .2em .4em; text-align: left; vertical-align: top }
.figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.note { border-left: 4px solid #E08E00; padding-left: .7em }
tr, svg, .note { break-inside: avoid }
@page { margin: 16mm }
@media print { body { margin: 0; max-width: none } }
"""


def write_report(
    target: Target,
    workspace: Workspace,
    *,
    model: Model | None = None,
    diagnosis: Diagnosis | None = None,
    comparisons: Mapping[str, CopulaComparison] | None = None,
) -> None:
    """Write a report for a reviewer: one HTML file, with no script, that prints well.

    It holds the outcomes, the verdict, what was changed, the variables, the target, checks of the
    sample, and the seed and version that give the same figures again.

    Parameters
    ----------
    target : path or binary file
    workspace : Workspace
        Gives the spec, the outcomes, and the rows, seed and design.
    model : Model, optional
        ``workspace.fit()``, if it is at hand.
    diagnosis : Diagnosis, optional
        ``diagnose(workspace.spec)``, if it is at hand.
    comparisons : mapping, optional
        By an outcome's name, its comparison under other copulas, from
        `norta_core.outcomes.dependence.comparison_steps`.

    Raises
    ------
    NortaError
        If the model cannot be fitted, a formula has a mistake, or the file cannot be written.

    Examples
    --------
    >>> import io
    >>> from norta_core import example
    >>> file = io.BytesIO()
    >>> write_report(file, Workspace(example("project-cost")))
    >>> b"NORTA works" in file.getvalue()
    True
    """
    if not isinstance(workspace, Workspace):
        raise NortaError(f"Expected a Workspace, not a {type(workspace).__name__}.")
    model, diagnosis = model or workspace.fit(), diagnosis or diagnose(workspace.spec)
    body = "\n".join(_sections(workspace, model, diagnosis, comparisons or {}))
    page = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>NORTA Lab report</title><style>{_STYLE}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )
    with opened(target) as file:
        file.write(page.encode())


def _sections(
    workspace: Workspace,
    model: Model,
    diagnosis: Diagnosis,
    comparisons: Mapping[str, CopulaComparison],
) -> Iterator[str]:
    spec = workspace.spec
    formulas = parse_all(outcomes_of(workspace), spec)
    sample = run(model, formulas, workspace.rows, workspace.seed, workspace.design)
    yield _tag("h1", "Simulation report")
    yield _tag(
        "p",
        f"{plural(spec.d, 'variable')}, {plural(workspace.rows, 'row')}, seed {workspace.seed}, "
        f"design: {DESIGN_TITLES[workspace.design]}. Made with NORTA Lab {norta_core.__version__}, "
        "which gives the same figures again from the same spec file.",
    )
    yield _tag("h2", "Verdict and model")
    yield _tag("p", f"{_VERDICT_TITLES[diagnosis.verdict]}. {diagnosis.reason}")
    yield _tag("p", f"The rows come from: {model.description}.")
    yield from _changes(workspace, model)
    yield from map(_note, sample.caveats)

    yield _tag("h2", "Outcomes")
    for name, formula in formulas.items():
        yield _tag("h3", name)
        yield f"<p>{_tag('code', formula.text)}</p>"
        try:
            yield from _outcome(Outcome(sample.values[name], formula, spec))
        except NortaError as error:
            yield _note(str(error))
        if name in comparisons:
            yield from _comparison(comparisons[name])

    yield _tag("h2", "Variables")
    yield _variables(spec)
    yield _tag("h2", f"Target correlations ({spec.measure})")
    yield from _matrix(spec)
    yield _tag("h2", "Checks of the sample")
    yield from _checks(model, sample.first_rows)


def _changes(workspace: Workspace, model: Model) -> Iterator[str]:
    spec, notes = workspace.spec, model_notes(model)
    if not notes.changes:
        yield _tag("p", "Nothing was changed: the model has the target's correlations.")
    yield from map(_note, notes.for_design(workspace.design))
    for name, variable in zip(spec.names, spec.marginals, strict=True):
        yield from (_note(f"{name}: {note}") for note in variable.notes)
    if workspace.design == "matched":
        yield _note(NOT_INDEPENDENT)
    if notes.changes:
        locked = [spec.pair_name(rule.i, rule.j) for rule in workspace.rules if rule.locked]
        if locked:
            yield _tag("p", f"Locked at their targets: {'; '.join(locked)}.")
        changes = np.abs(upper(model.achieved - spec.correlation))
        changed = int(np.count_nonzero(changes > _VISIBLE_CHANGE))
        if changed:
            yield _tag("p", f"{plural(changed, 'pair')} changed. The largest changes:")
            yield _pairs(spec, {"Model": model.achieved}, min(changed, _LISTED_PAIRS))


def _outcome(outcome: Outcome) -> Iterator[str]:
    yield from map(_note, outcome.notes)
    yield outcome_svg(outcome)
    rows = [[estimate.label, *estimate.texts()] for estimate in outcome.table()]
    yield _table(["Figure", "Value", "Sampling error (± 95%)"], rows)


def _comparison(comparison: CopulaComparison) -> Iterator[str]:
    yield _tag("p", f"Does the dependence matter? {comparison.sentence()}")
    yield _table(*comparison.table())
    yield _tag("p", f"Each line has {comparison.rows:,} random rows. {NOT_BOUNDS}")


def _variables(spec: Spec) -> str:
    rows = []
    for i, name in enumerate(spec.names):
        distribution = describe(spec.marginals[i])
        if judgement := spec.judgements[i]:
            said = (f"{label} {number(value, 6)}" for label, value in judgement.statements.items())
            distribution += f", from {', '.join(said)}"
        rows.append([f"{i + 1}. {name}", spec.groups[i] or "", distribution])
    return _table(["Variable", "Group", "Distribution"], rows, text_columns=3)


def _matrix(spec: Spec) -> Iterator[str]:
    """The lower triangle, in as many strips as a page needs."""
    for first in range(0, spec.d - 1, _MATRIX_COLUMNS):
        columns = range(first, min(first + _MATRIX_COLUMNS, spec.d - 1))
        rows = [
            [
                f"{i + 1}. {spec.names[i]}",
                *(number(round(spec.correlation[i, j], 4), 4) if j < i else "" for j in columns),
            ]
            for i in range(first + 1, spec.d)
        ]
        yield _table(["With variable", *(str(j + 1) for j in columns)], rows)


def _checks(model: Model, rows: Array) -> Iterator[str]:
    spec = model.spec
    yield _tag("p", f"Each marginal, in the first {plural(len(rows), 'row')}:")
    lines = [
        [name if k == 0 else "", check.figure, *check.texts()]
        for name, variable, column in zip(spec.names, spec.marginals, rows.T, strict=True)
        for k, check in enumerate(marginal_checks(column, variable))
    ]
    yield _table(["Variable", "Figure", "Requested", "Sampled"], lines, text_columns=2)
    if spec.d > 1:
        rows = rows_for_correlations(rows, spec)
        yield _tag("p", f"The pairs furthest from their targets, in {plural(len(rows), 'row')}:")
        matrices = {"Model": model.achieved, "Sampled": model_correlation(rows, spec)}
        yield _pairs(spec, matrices, _LISTED_PAIRS)


def _pairs(spec: Spec, matrices: Mapping[str, Array], count: int) -> str:
    """The pairs in which the last of `matrices` is furthest from the target."""
    distances = np.abs(upper(list(matrices.values())[-1] - spec.correlation))
    pairs = np.column_stack(np.triu_indices(spec.d, 1))[np.argsort(-distances, kind="stable")]
    shown = [spec.correlation, *matrices.values()]
    rows = [
        [spec.names[i], spec.names[j], *(_correlation_text(matrix[i, j]) for matrix in shown)]
        for i, j in pairs[:count]
    ]
    return _table(["Variable", "With", "Target", *matrices], rows, text_columns=2)


def _correlation_text(value: float) -> str:
    return "undefined" if np.isnan(value) else decimals(value, 4)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        tagged = (
            _tag(tag, cell, "figure" if k >= text_columns else "") for k, cell in enumerate(cells)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    body = "\n".join(line("td", cells) for cells in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>\n{body}\n</tbody></table>"


def _note(text: str) -> str:
    return _tag("p", text, "note")


def _tag(tag: str, text: str, style: str = "") -> str:
    """All text reaches the report through here, so that a user's stays text."""
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{escape(text)}</{tag}>"
