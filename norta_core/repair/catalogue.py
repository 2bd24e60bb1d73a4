"""The one table of repairs.

`fit`, the command, the comparison, the studies and the pages all take their methods from here, so
a new repair needs only its solver and its row.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from norta_core.repair.solvers import distances, output, recipes
from norta_core.repair.task import Answer, Task


@dataclass(frozen=True)
class RepairMethod:
    """One row of the table of repairs, `REPAIRS`.

    Attributes
    ----------
    name : str
        What `fit`, `repair_matrix`, the command and saved files call it. It never changes.
    title : str
        What people read.
    explanation : str
        A sentence or two of plain text on what it does.
    solve : callable
        Takes a `Task` and returns an `Answer`. It is called only if the matrix needs a repair.
    takes_constraints : bool
        Whether `solve` honours locks, weights and limits. If not, they are refused for it. Every
        solver honours the floor on the eigenvalues.
    needs_marginals : bool
        Whether `solve` reads the task's target or curves, which a bare matrix does not have.
    turn : int
        A comparison runs the lowest turn first, so that one cut short has the most to show.

    Examples
    --------
    >>> REPAIRS["linf"].label
    'Smallest worst change (L∞) · linf'
    """

    name: str
    title: str
    explanation: str
    solve: Callable[[Task], Answer]
    takes_constraints: bool = False
    needs_marginals: bool = False
    turn: int = 0

    @property
    def label(self) -> str:
        """The title, with the name second."""
        return f"{self.title} · {self.name}"

    def __repr__(self) -> str:
        return f"<RepairMethod: {self.label}>"


# A method's position gives it its colour on the pages, so new rows go last.
_ROWS = (
    RepairMethod(
        name="nearest",
        title="Nearest valid matrix",
        explanation="Makes the sum of the squared changes as small as it can be. The default.",
        solve=distances.nearest,
        takes_constraints=True,
    ),
    RepairMethod(
        name="l1",
        title="Smallest total change (L1)",
        explanation="Makes the sum of the changes as small as it can be. It moves few entries, "
        "and moves those far.",
        solve=distances.smallest_total_change,
        takes_constraints=True,
        turn=1,
    ),
    RepairMethod(
        name="linf",
        title="Smallest worst change (L∞)",
        explanation="Makes the largest change as small as it can be. It moves nearly all entries, "
        "by the same small amount.",
        solve=distances.smallest_worst_change,
        takes_constraints=True,
        turn=3,
    ),
    RepairMethod(
        name="hybrid",
        title="Smallest total under a cap",
        explanation="Makes the sum of the changes as small as it can be, with no change above a "
        "cap: yours, or else 10% above the smallest cap that can be met.",
        solve=distances.smallest_total_under_cap,
        takes_constraints=True,
        turn=4,
    ),
    RepairMethod(
        name="eigen",
        title="Raise negative eigenvalues",
        explanation="Raises the negative eigenvalues to 0, then rescales the matrix to put 1 back "
        "on the diagonal. The rescaling changes the eigenvectors too.",
        solve=recipes.raise_eigenvalues,
    ),
    RepairMethod(
        name="least_squares",
        title="Keep the eigenvectors",
        explanation="Finds the nearest valid matrix with the same eigenvectors. That usually "
        "leaves one move: shrinking every entry by the same factor.",
        solve=recipes.keep_eigenvectors,
    ),
    RepairMethod(
        name="jus",
        title="Use the target as it is",
        explanation="Skips the matching, and gives the normal variables the target itself. The "
        "thesis calls it “just use Σ”.",
        solve=recipes.use_target,
        needs_marginals=True,
    ),
    RepairMethod(
        name="output",
        title="Smallest error in the samples",
        explanation="Makes the largest error in the samples' own correlations as small as it can "
        "be. The other methods measure changes in the normal correlations.",
        solve=output.smallest_output_error,
        takes_constraints=True,
        needs_marginals=True,
        turn=2,
    ),
)

REPAIRS: Mapping[str, RepairMethod] = MappingProxyType({row.name: row for row in _ROWS})
METHODS = tuple(REPAIRS)
MATRIX_METHODS = tuple(row.name for row in _ROWS if not row.needs_marginals)
OPTIMISING_METHODS = tuple(row.name for row in _ROWS if row.takes_constraints)
