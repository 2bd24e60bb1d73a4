"""The kinds of marginal that the form offers: the catalogue's families, and three more.

Each kind has text fields, which `read_fields` turns into a marginal and `field_texts` fills.
"""

from typing import NamedTuple

from norta_core.files import parse_number
from norta_core.files.variables.calls import (
    read_argument,
    read_call,
    read_mixture,
    write_call,
    written_word,
)
from norta_core.marginals import CATALOGUE, Marginal, from_plain
from norta_core.marginals.catalogue import NUMBERS
from norta_core.marginals.textbook import FORMS, from_textbook, to_textbook
from norta_core.matching.matcher import naming
from pages.components.ui.typed import as_text, parse_list


class TextField(NamedTuple):
    label: str
    default: str
    help: str | None = None


_LIST_HELP = "Numbers with spaces between them."
_OTHER_KINDS = {
    "labels": [
        TextField("Labels", "low, medium, high", "From lowest to highest, with commas between."),
        TextField("Probabilities", "0.2 0.5 0.3", _LIST_HELP),
        TextField("Values", "", "What each label counts as in sums. If empty: 0, 1, 2, …"),
    ],
    "mixture": [
        TextField(
            "Distributions",
            "Normal(10, 1); Normal(20, 3)",
            "Calls such as PERT(80, 100, 160), or plain numbers, with semicolons between them.",
        ),
        TextField("Weights", "0.7 0.3", "The probability of each, with spaces between them."),
    ],
    "call": [
        TextField(
            "Call",
            "Normal(0, 1)",
            "As in a list of variables: Gamma(mean=100, sd=25), or Truncated(Risk(Normal(5, 2), "
            "30%), max=8).",
        )
    ],
}
KIND_TITLES = {
    **{family: entry.title for family, entry in CATALOGUE.items()},
    "labels": "Ordered labels (low, medium, high)",
    "mixture": "Mixture",
    "call": "Typed as a call",
}


def fields_of(kind: str) -> list[TextField]:
    if kind in _OTHER_KINDS:
        return _OTHER_KINDS[kind]
    return [
        TextField(
            field.label, as_text(field.default), _LIST_HELP if field.rule is NUMBERS else None
        )
        for field in FORMS[kind].fields
    ]


def kind_of(variable: Marginal) -> str:
    if variable.family == "mixture":
        return "mixture"
    if variable.parts:
        return "call"
    return str(variable.family) if variable.labels is None else "labels"


def field_texts(kind: str, variable: Marginal) -> list[str]:
    params = variable.params
    if kind == "call":
        return [write_call(variable)]
    if kind == "mixture":
        return ["; ".join(map(write_call, variable.parts)), as_text(params["weights"])]
    if kind == "labels":
        values = params.get("values", ())
        if values == tuple(range(len(values))):
            values = ()
        labels = ", ".join(map(written_word, params["labels"]))
        return [labels, as_text(params["probabilities"]), as_text(values)]
    return list(map(as_text, to_textbook(variable)))


def read_fields(kind: str, texts: list[str]) -> tuple[Marginal, tuple[str, ...]]:
    """The marginal, and notes on anything that was assumed or rescaled."""
    if kind == "call":
        described = read_call(texts[0])
        return described.marginal, described.notes
    if kind == "mixture":
        with naming("Weights"):
            weights = parse_list(texts[1])
        described = read_mixture(texts[0], weights)
        return described.marginal, described.notes
    if kind == "labels":
        variable = _read_labels(*texts)
    else:
        values: list[object] = []
        for field, text in zip(FORMS[kind].fields, texts, strict=True):
            with naming(field.label):
                values.append(parse_list(text) if field.rule is NUMBERS else parse_number(text))
        variable = from_textbook(kind, values)
    return variable, variable.notes


def _read_labels(labels: str, probabilities: str, values: str) -> Marginal:
    params = {}
    with naming("Labels"):
        params["labels"] = read_argument("labels", labels)
    with naming("Probabilities"):
        params["probabilities"] = parse_list(probabilities)
    if values.strip():
        with naming("Values"):
            params["values"] = parse_list(values)
    return from_plain({"family": "table", "params": params})
