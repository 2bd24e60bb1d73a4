"""The questions that the papers leave open, and how far each is answered here."""

from typing import NamedTuple


class Question(NamedTuple):
    source: str
    question: str
    answer: str


OPEN_QUESTIONS = (
    Question(
        "Thesis, 1.1",
        "Which correlation matrices are feasible for given marginals?",
        "No general description. `diagnose` seeks a model or a proof for one target at a time, and "
        "the Elliptope page maps the set for three variables",
    ),
    Question(
        "Thesis, 1.1 and 3.2",
        "Is every correlation matrix feasible for uniforms beyond d = 3?",
        "Wang, Wang and Wang proved it up to d = 9, and disproved it from d = 12",
    ),
    Question(
        "Thesis, 2.3",
        "Do chessboards extend to marginals without a density?",
        "Yes: `fit_chessboard` takes counts, coins and tables",
    ),
    Question(
        "Thesis, 3.4",
        "How many of NORTA's failures are infeasible for any method?",
        "For uniforms, none of those searched. For coins nearly all, and for exponentials a large "
        "part (`split`)",
    ),
    Question(
        "Thesis, 4.5",
        "Do the optimal repairs stay accurate beyond d = 11?",
        "Yes: the mean error of `linf` keeps falling up to d = 100 (`repairs`)",
    ),
    Question(
        "Thesis, 5.3",
        "Do level-n chessboards fill the feasible set at the rate 1/n, or 1/n²?",
        "Measured for three uniforms, close to 1/n²; not proved (`coverage`)",
    ),
    Question(
        "Thesis, 5.3",
        "Can a finite board with a different copula in each cell reach every feasible matrix?",
        "Still open",
    ),
    Question(
        "Córdoba et al., 6",
        "Would an adaptive chain do better, and what do other diagnostics show?",
        "A step tuned for each row gives far more effective draws (`metropolis`), and each row can "
        "be drawn exactly, with no chain (`timing`)",
    ),
)
