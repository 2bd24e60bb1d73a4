"""Every repair's errors and solver report, as one HTML table."""

import html

from norta_core._support.wording import decimals, number
from norta_core.comparison import Comparison, RepairOutcome
from norta_core.repair import METHODS

_STYLE = """<style>
.repairs { overflow-x: auto; font-size: .9rem; font-variant-numeric: tabular-nums }
.repairs table { border-collapse: collapse; width: 100% }
.repairs :is(td, th) {
  padding: .25rem .5rem; text-align: right; white-space: nowrap;
  border-bottom: 1px solid rgba(134, 142, 150, .3)
}
.repairs th { font-weight: 600 }
.repairs th[colspan] { text-align: center }
.repairs :is(th[scope=row], .corner) { text-align: left }
.repairs .why { text-align: left; white-space: normal; opacity: .8 }
.repairs .chosen { background: rgba(47, 134, 201, .14) }
.repairs :is(.edge, td:is(:nth-child(2), :nth-child(5), :nth-child(8))) {
  border-left: 1px solid rgba(134, 142, 150, .3)
}
</style>"""
_NORMS = '<th class="edge">L∞</th><th>L1</th><th>Frobenius</th>'
_HEAD = f"""<thead><tr><th rowspan="2" class="corner">Method</th>
<th colspan="3" class="edge">Achieved − target</th><th colspan="3" class="edge">Σ_Z − Λ_Z</th>
<th rowspan="2" class="edge">Smallest<br>eigenvalue</th><th rowspan="2">Time</th>
<th rowspan="2">Solver,<br>steps</th><th rowspan="2">Gap</th></tr>
<tr>{_NORMS}{_NORMS}</tr></thead>"""


def comparison_table(comparison: Comparison, chosen: str | None) -> str:
    """The least error of each column is bold, and the chosen method is ticked."""
    columns = zip(*map(_errors, comparison.outcomes.values()), strict=True)
    least = [_digits(min(column)) for column in columns]
    rows = []
    for method in METHODS:
        if method in comparison.outcomes:
            cells = _cells(comparison.outcomes[method], least)
        else:
            why = comparison.refusals.get(method, "Not computed.")
            cells = f'<td colspan="10" class="why">{html.escape(why)}</td>'
        look, tick = ("chosen", " ✓") if method == chosen else ("", "")
        rows.append(f'<tr class="{look}"><th scope="row">{method}{tick}</th>{cells}</tr>')
    body = "".join(rows)
    return f'{_STYLE}<div class="repairs"><table>{_HEAD}<tbody>{body}</tbody></table></div>'


def _errors(outcome: RepairOutcome) -> list[float]:
    both = outcome.achieved_error, outcome.normal_error
    return [value for error in both for value in (error.linf, error.l1, error.frobenius)]


def _cells(outcome: RepairOutcome, least: list[str]) -> str:
    report, errors = outcome.report, map(_digits, _errors(outcome))
    gap = "–" if report.gap is None else "&lt; 1e−12" if report.gap < 1e-12 else _rough(report.gap)
    texts = [
        *(
            f"<b>{text}</b>" if text == best else text
            for text, best in zip(errors, least, strict=True)
        ),
        decimals(outcome.eigenvalues[0], 4),
        f"{report.seconds:.1f} s"
        if report.seconds >= 1
        else f"{number(1e3 * report.seconds, 2)} ms",
        f"{report.solver}, {report.iterations:,}" if report.iterations else report.solver,
        gap if report.converged else f"<b>{gap}<br>stopped early</b>",
    ]
    return "".join(f"<td>{text}</td>" for text in texts)


def _digits(error: float) -> str:
    return number(error) if error >= 100 else f"{error:#.3g}".replace("-", "−")


def _rough(value: float) -> str:
    if value >= 0.01:
        return number(value, 2)
    return f"{value:.0e}".replace("e-0", "e-").replace("-", "−")
