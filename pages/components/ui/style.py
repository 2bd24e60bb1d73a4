"""Colours and marks. Each reads on light and dark backgrounds, and for colour-blind readers."""

from dataclasses import dataclass

BLUE = "#2F86C9"  # The target.
PURPLE = "#9467D6"  # Anything in normal space.
GREEN = "#009E73"
ORANGE = "#E08E00"
RED = "#D6336C"
GREY = "#868E96"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, "#56B4E9", "#A6761D", GREY)
SYMBOLS = ("circle", "square", "diamond", "cross", "triangle-up", "x", "star", "triangle-down")
DRAWS = [[0, ORANGE], [0.5, PURPLE], [1, "#17A2C6"]]  # Tells one draw from another at each stage.
DIVERGING = [[0, "#B35806"], [0.25, "#F1A340"], [0.5, "#F4F4F4"], [0.75, "#7FB2DA"], [1, "#1B63A5"]]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


@dataclass(frozen=True)
class VerdictStyle:
    colour: str
    mark: str
    title: str
    meaning: str


VERDICTS = {
    "exact": VerdictStyle(GREEN, "✓", "NORTA works", "It meets the target."),
    "defective": VerdictStyle(ORANGE, "◆", "Defective", "Possible, but not by NORTA."),
    "infeasible": VerdictStyle(RED, "✕", "Infeasible", "No distribution has this target."),
    "undecided": VerdictStyle(GREY, "?", "Undecided", "NORTA fails; another way may exist."),
}

MEASURE_TITLES = {
    "pearson": "Pearson",
    "spearman": "Spearman",
    "rank_cdf": "Rank (cdf)",
    "kendall": "Kendall",
}
