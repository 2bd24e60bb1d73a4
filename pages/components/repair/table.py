"""Every repair's errors and solver report, as one HTML table."""

import html

from norta_core._support.wording import MINUS, decimals, number
from norta_core.comparison import Comparison, RepairOutcome
from norta_core.repair import REPAIRS

_STYLE = """<style>
.repairs { overflow-x: auto; font-size: .9rem; font-variant-numeric: tabular-nums }
.repairs table { border-collapse: collapse; width: 100% }
.repairs :is(td, th) {
  padding: .25rem .4rem; text-align: right; white-space: nowrap;
  border-bottom: 1px solid rgba(134, 142, 150, .3)
}
.repairs th { font-weight: 600 }
.repairs th[colspan] { text-align: center }
.repairs :is(th[scope=row], .corner) { text-align: left }
.repairs th small { display: block; font-weight: 400; opacity: .75; line-height: 1.1 }
.repairs th[scope=row] { white-space: normal; min-width: 9rem }
.repairs .why { text-align: left; white-space: normal; opacity: .8 }
.repairs .chosen { background: rgba(47, 134, 201, .14) }
.repairs :is(.edge, td:is(:nth-child(2), :nth-child(5), :nth-child(8))) {
  border-left: 1px solid rgba(134, 142, 150, .3)
}
</style>"""
_NORMS = '<th class="edge">Worst</th><th>Total</th><th>Frobenius</th>'
_HEAD = f"""<thead><tr><th rowspan="2" class="corner">Method</th>
<th colspan="3" class="edge">Change in the samples</th>
<th colspan="3" class="edge">Σ<sub>Z</sub> − Λ<sub>Z</sub></th>
<th rowspan="2" class="edge">Smallest<br>eigenvalue</th><th rowspan="2">Time</th>
<th rowspan="2">Solver,<br>steps</th><th rowspan="2">Gap</th></tr>
<tr>{_NORMS}{_NORMS}</tr></thead>"""
_SMALLEST_GAP_SHOWN = 1e-12  # Less is rounding.


def comparison_table(comparison: Comparison, chosen: str | None) -> str:
    """The least error of each column is bold, and the chosen method is ticked."""
    columns = zip(*map(_errors, comparison.outcomes.values()), strict=True)
    least = [_three_digits(min(column)) for column in columns]
    rows = []
    for name, method in REPAIRS.items():
        if name in comparison.outcomes:
            cells = _cells(comparison.outcomes[name], least)
        else:
            why = comparison.refusals.get(name, "Not computed.")
            cells = f'<td colspan="10" class="why">{html.escape(why)}</td>'
        look, tick = ("chosen", " ✓") if name == chosen else ("", "")
        heading = f'<th scope="row">{html.escape(method.title)}{tick}<small>{name}</small></th>'
        rows.append(f'<tr class="{look}" data-method="{name}">{heading}{cells}</tr>')
    body = "".join(rows)
    return f'{_STYLE}<div class="repairs"><table>{_HEAD}<tbody>{body}</tbody></table></div>'


def _errors(outcome: RepairOutcome) -> list[float]:
    both = outcome.achieved_error, outcome.normal_error
    return [value for error in both for value in (error.linf, error.l1, error.frobenius)]


def _cells(outcome: RepairOutcome, least: list[str]) -> str:
    texts = []
    for error, best in zip(map(_three_digits, _errors(outcome)), least, strict=True):
        texts.append(f"<b>{error}</b>" if error == best else error)
    report = outcome.report
    texts.append(decimals(outcome.eigenvalues[0], 4))
    texts.append(_duration(report.seconds))
    solver = report.solver.replace(" + ", " +<br>")
    texts.append(f"{solver}, {report.iterations:,}" if report.iterations else solver)
    gap = _gap(report.gap)
    texts.append(gap if report.converged else f"<b>{gap}<br>stopped early</b>")
    return "".join(f"<td>{text}</td>" for text in texts)


def _three_digits(error: float) -> str:
    """With trailing zeros, so that a column lines up."""
    if error >= 100:
        return number(error)
    return f"{error:#.3g}".replace("-", MINUS)


def _duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{number(1e3 * seconds, 2)} ms"


def _gap(gap: float | None) -> str:
    if gap is None:
        return "–"
    if gap < _SMALLEST_GAP_SHOWN:
        return f"&lt; {_gap(_SMALLEST_GAP_SHOWN)}"
    if gap >= 0.01:
        return number(gap, 2)
    return f"{gap:.0e}".replace("e-0", "e-").replace("-", MINUS)
