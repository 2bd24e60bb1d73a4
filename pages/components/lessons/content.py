"""The lessons: a question to predict, and an experiment that answers it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pages.components.lessons import experiments


@dataclass(frozen=True)
class Lesson:
    title: str
    short_title: str
    question: str
    answers: Sequence[str]
    right: int  # The position of the right answer.
    instruction: str
    experiment: Callable[[], str]


LESSONS = {
    "how-it-works": Lesson(
        "How NORTA works",
        "How it works",
        "Two normals with correlation 0.5 are each bent into a skewed (lognormal) variable. "
        "What is the correlation afterwards?",
        ("Less than 0.5", "Still 0.5", "More than 0.5"),
        0,
        "Move the slider to 0.5, and watch the same draws pass through the three stages.",
        experiments.how_it_works,
    ),
    "unattainable": Lesson(
        "Why a correlation can be unattainable",
        "Unattainable",
        "Can two skewed variables, such as two lognormals, have the correlation −1?",
        ("Yes, always", "Only by another method", "No, by no method"),
        2,
        "The two are paired as oppositely as possible. Make them more skewed.",
        experiments.unattainable,
    ),
    "defective": Lesson(
        "Why a feasible target can fail",
        "Defective",
        "Three uniforms with the correlations −0.4, 0.2 and 0.8 exist. Can NORTA make them?",
        ("Yes, since each pair is possible", "No, the normal correlations it needs clash"),
        1,
        "A matrix is valid while its smallest *eigenvalue*, the variance of its steadiest weighted "
        "sum, is not below 0. Raise the third correlation to 0.8 and beyond.",
        experiments.defective,
    ),
    "dimension": Lesson(
        "Why dimension makes it worse",
        "Dimension",
        "With 3 uniform variables, NORTA fails on a few in a hundred valid targets. With 10?",
        ("About as often", "One in four", "Most of the time"),
        2,
        "Each point tries NORTA on valid matrices drawn at random. Add variables.",
        experiments.dimension,
    ),
    "repair-or-exact": Lesson(
        "Repair, or go beyond NORTA",
        "Repair or beyond",
        "Three uniforms correlated at −0.5 always add up to 1.5. NORTA gets within 0.02 of that "
        "target. What happens to the total?",
        ("It stays within 0.02 of 1.5", "It strays by 0.1 and more"),
        1,
        "Move the correlation down to −0.5, and compare the three methods.",
        experiments.repair_or_exact,
    ),
    "same-correlations": Lesson(
        "Same correlations, different risk",
        "Different risk",
        "Two models give ten costs the same marginals and the same correlations. Do they agree on "
        "the chance of a very high total?",
        ("Yes, exactly", "To within a few percent", "No, one can be several times the other"),
        2,
        "Lower ν. Each cost keeps its distribution, and each pair its correlation of 0.3.",
        experiments.same_correlations,
    ),
}
