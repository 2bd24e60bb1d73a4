"""`norta outcome`: the mean and percentiles of a spec's outcomes."""

import argparse
from collections.abc import Sequence

from norta_core.cli.console import note, write_result
from norta_core.cli.sampling_options import add_sampling_options, chosen_model, chosen_workspace
from norta_core.files.results.notes import model_notes
from norta_core.files.results.report import write_report
from norta_core.outcomes import saved
from norta_core.outcomes.alternatives import Alternatives
from norta_core.outcomes.dependence import NOT_BOUNDS, CopulaComparison, comparison_steps
from norta_core.outcomes.result import Outcome
from norta_core.workspace import Workspace

PURPOSE = "Print the mean and percentiles of the total, or of a spec's saved outcomes."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sampling_options(parser)
    parser.add_argument("--formula", help="one outcome in place of the saved ones: '[a] + 2 * [b]'")
    parser.add_argument("--threshold", type=float, help="also the chance of passing this value")
    parser.add_argument("--compare", action="store_true", help="also under other copulas")
    parser.add_argument("--report", metavar="FILE", help="also write an HTML report")


def run(options: argparse.Namespace) -> None:
    workspace = _workspace(options)
    formulas = saved.parse_all(saved.outcomes_of(workspace), workspace.spec)
    model = chosen_model(workspace, options)
    sample = saved.run(model, formulas, workspace.rows, workspace.seed, workspace.design)
    notes = [*model_notes(model).for_design(workspace.design), *sample.caveats]
    parts = [f"Rows: {workspace.rows:,}; seed: {workspace.seed}; design: {workspace.design}"]
    alternatives, comparisons = Alternatives(workspace), {}
    for name, formula in formulas.items():
        outcome = Outcome(sample.values[name], formula, workspace.spec)
        notes += [f"{name}: {sentence}" for sentence in outcome.notes]
        estimates = outcome.table()
        if options.threshold is not None:
            estimates.append(outcome.estimate_chance_above(options.threshold))
        rows = [[estimate.label, *estimate.texts()] for estimate in estimates]
        parts.append(_aligned([name, "Value", "± 95%"], rows))
        if options.compare:
            *_, comparisons[name] = comparison_steps(alternatives, formula, workspace.seed)
            parts.append(_comparison_text(comparisons[name]))
            notes += [f"{case.title}: {case.reason}" for case in comparisons[name].unavailable]
    if options.report:
        write_report(options.report, workspace, model=model, comparisons=comparisons)
    write_result("\n\n".join(parts) + "\n")
    for sentence in notes:
        note(sentence)


def _workspace(options: argparse.Namespace) -> Workspace:
    """By default the very rows of the dashboard, so that both give the same figures."""
    given = {"rows": options.n, "seed": options.seed, "design": options.design}
    if options.formula is not None:
        given["outcomes"] = [("Outcome", options.formula)]
    changes = {name: value for name, value in given.items() if value is not None}
    return chosen_workspace(options).replace(**changes)


def _comparison_text(comparison: CopulaComparison) -> str:
    return "\n".join([_aligned(*comparison.table()), comparison.sentence(), NOT_BOUNDS])


def _aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table with its first column to the left, and its figures to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
        for row in (header, *rows)
    )
