"""Calls such as ``PERT(80, 100, 160)`` or ``Normal(mean=50, sd=4)``: read, and written.

An argument is a number, a word, a list in brackets, or another call. Nothing is run as Python.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from norta_core._support.arguments import brief
from norta_core._support.wording import listed, number, plural
from norta_core.errors import LimitError, NortaError
from norta_core.files.tables.numbers import parse_number
from norta_core.files.variables.parameters import (
    Described,
    from_parameters,
    positional_keys,
    required_keys,
    with_limits_and_probability,
)
from norta_core.files.variables.vocabulary import (
    KNOWN_PARAMETERS,
    LIST_PARAMETERS,
    family_named,
    field_keys,
    parameter_key,
    title_of,
)
from norta_core.marginals import Marginal, from_plain, to_plain
from norta_core.marginals.judgement import percent_of
from norta_core.marginals.textbook import to_textbook

MAX_CALL_LENGTH = 32_767  # What one cell of a spreadsheet holds.
_MAX_DEPTH = 20  # Of brackets.
_CALL = re.compile(r"=?([^()\[\]{}]*)\((.*)\)", re.DOTALL)
_NAMED = re.compile(r"([^=()\[\]{}\"]+)=(.*)", re.DOTALL)
_PIECES = re.compile(r'"(?:[^"]|"")*+"|[^"()\[\]{},;]+|.', re.DOTALL)
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_COMPOSED_KEYS = {
    "occurring": ["of", "probability", "otherwise"],
    "truncated": ["of", "min", "max"],
    "mixture": ["of", "probabilities"],
}
# With bare numbers, these two families are read in different ways by different programs.
_HOW_READ = {
    "lognorm": "Its numbers were read as the mean and sd of the logarithm; for those of the "
    "values, write Lognormal(mean=…, sd=…).",
    "expon": "Its number was read as the rate; for the mean, write Exponential(mean=…).",
}
_MAX_PLAUSIBLE_LOG_MEAN = 30  # A median of 10¹³.


@dataclass(frozen=True)
class Call:
    family: str
    positional: list[str]
    named: dict[str, str]


def read_call(text: str, parameters: Mapping[str, Any] | None = None) -> Described:
    """The marginal of a call, a family's bare name, or a number, which is a constant.

    `parameters` are any that are given elsewhere, as in a row's other cells.

    >>> read_call("PERT(80, 100, 160)").marginal
    marginal('pert', low=80.0, mode=100.0, high=160.0)
    """
    call, parameters = parse_call(text), parameters or {}
    if call.family in _COMPOSED_KEYS:
        return _composed(call, parameters)
    if call.family == "saved":
        raise NortaError("Saved(…) can stand only by itself, in the workbook that it was saved in.")
    arguments = _by_key(call, positional_keys(call.family))
    values = {key: read_argument(key, argument) for key, argument in arguments.items()}
    twice = [key for key in values if key in parameters]
    if twice:
        raise NortaError(f"The {twice[0]} is given both in the call and in a cell; keep one.")
    if call.family == "lognorm" and call.positional:
        _check_log_mean(values["mean of log"])
    described = from_parameters(call.family, {**values, **parameters})
    if call.positional and call.family in _HOW_READ:
        return described.noting(_HOW_READ[call.family])
    return described


def _check_log_mean(value: float) -> None:
    if value > _MAX_PLAUSIBLE_LOG_MEAN:
        raise NortaError(
            f"A Lognormal's first number is the mean of the logarithm, and {number(value, 6)} is "
            "too large for that; for the values' own mean, write Lognormal(mean=…, sd=…)."
        )


def parse_call(text: str) -> Call:
    text = text.strip()
    if len(text) > MAX_CALL_LENGTH:
        raise LimitError(f"A call is longer than the limit of {MAX_CALL_LENGTH:,} characters.")
    if re.fullmatch(r"[^a-zA-Z]*[0-9][^a-zA-Z]*([eE][-+]?[0-9]+)?", text):
        return Call("constant", [text], {})
    match = _CALL.fullmatch(text)
    if match is None:
        if re.search(r"[()\[\]{}]", text):
            raise NortaError(f"{brief(text)} is not a call such as PERT(80, 100, 160).")
        return Call(family_named(text), [], {})
    call = Call(family_named(match[1].strip()), [], {})
    for argument in split_arguments(match[2]):
        if named := _NAMED.fullmatch(argument):
            key = parameter_key(named[1])
            if key not in KNOWN_PARAMETERS and percent_of(key) is None:
                raise NortaError(f"{brief(named[1].strip())} is not the name of a parameter.")
            if key in call.named:
                raise NortaError(f"The {key} is given twice.")
            call.named[key] = named[2].strip()
        elif call.named:
            raise NortaError(f"{brief(argument)} needs a name, as the arguments before it have.")
        else:
            call.positional.append(argument)
    return call


def split_arguments(text: str) -> list[str]:
    """Split at semicolons if there are any, so that commas can be decimal; otherwise at commas."""
    separators = list(_outer_separators(text))
    semicolons = [at for at in separators if text[at] == ";"]
    if not semicolons:
        in_numbers = [at for at in separators if re.fullmatch(r"\d,\d", text[at - 1 : at + 2])]
        if in_numbers and any(text[at + 1 : at + 2] == " " for at in separators):
            raise NortaError(
                f"In {brief(text)}, a comma may be part of a number or stand between two; put a "
                "space after each comma between numbers, or use semicolons between them."
            )
    cuts = [-1, *(semicolons or separators), len(text)]
    pieces = [text[start + 1 : end].strip() for start, end in itertools.pairwise(cuts)]
    return [] if pieces == [""] else pieces


def _outer_separators(text: str) -> Iterator[int]:
    """Where the commas and semicolons are that stand outside all brackets and quotes."""
    depth = 0
    for piece in _PIECES.finditer(text):
        if piece[0] in _OPENING:
            depth += 1
        elif piece[0] in _CLOSING:
            depth -= 1
        elif piece[0] in (",", ";") and depth == 0:
            yield piece.start()
        if depth > _MAX_DEPTH:
            raise LimitError(f"Brackets are nested deeper than the limit of {_MAX_DEPTH}.")
        if depth < 0:
            break
    if depth:
        raise NortaError(f"The brackets in {brief(text)} do not match.")


def _by_key(call: Call, keys: list[str]) -> dict[str, str]:
    if len(call.positional) > len(keys):
        raise NortaError(
            f"{title_of(call.family)} takes {listed(keys)}, but has "
            f"{plural(len(call.positional), 'argument')}."
        )
    arguments = dict(zip(keys, call.positional, strict=False))
    for key, argument in call.named.items():
        if key in arguments:
            raise NortaError(f"The {key} is given twice.")
        arguments[key] = argument
    return arguments


def read_argument(key: str, text: str) -> Any:
    """A number; or a list, of words for labels and of numbers otherwise."""
    if key not in LIST_PARAMETERS:
        return parse_number(text)
    items = list_items(text)
    if key == "labels":
        return list(map(_unquoted, items))
    if len(items) == 1:  # Numbers may have only spaces between them.
        items = items[0].split()
    return list(map(parse_number, items))


def list_items(text: str) -> list[str]:
    text = text.strip()
    if text.startswith(("[", "{")) and text.endswith(("]", "}")):
        text = text[1:-1]
    return split_arguments(text)


def _unquoted(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "\"'":
        return word[1:-1].replace('""', '"')
    return word


def _composed(call: Call, parameters: Mapping[str, Any]) -> Described:
    keys = _COMPOSED_KEYS[call.family]
    arguments = _by_key(call, keys)
    if not call.positional:
        raise NortaError(
            f"{title_of(call.family)} needs a distribution inside it, as in Risk(PERT(1, 2, 5), "
            "30%), Truncated(Normal(5, 2), min=0) or Mixture([Normal(0, 1), Normal(5, 1)], "
            "[0.7, 0.3]). For a risk, you can also name its impact's distribution here, and fill "
            "in the column Probability."
        )
    inner = arguments.pop("of")
    values = {key: read_argument(key, argument) for key, argument in arguments.items()}
    if call.family == "mixture":
        described = read_mixture(inner, values.pop("probabilities", None))
    else:
        described = read_call(inner)
    if call.family == "occurring" and "probability" not in {**values, **parameters}:
        raise NortaError("Risk needs a probability, as in Risk(PERT(1, 2, 5), 30%).")
    limits = {"min": "lower limit", "max": "upper limit"}
    own = {limits.get(key, key): value for key, value in values.items()}
    return with_limits_and_probability(with_limits_and_probability(described, own), parameters)


def read_mixture(calls: str, weights: list[float] | None) -> Described:
    if weights is None:
        raise NortaError("Mixture needs a list of weights after its list of distributions.")
    parts = list(map(read_call, list_items(calls)))
    plain_parts = [to_plain(part.marginal) for part in parts]
    variable = from_plain({"family": "mixture", "params": {"of": plain_parts, "weights": weights}})
    notes = [note for part in parts for note in part.notes] + list(variable.notes)
    return Described(variable, notes=tuple(dict.fromkeys(notes)))


def write_call(variable: Marginal) -> str:
    """The call that `read_call` reads back, to 15 digits.

    >>> write_call(read_call("gamma(2; 0,5)").marginal.occurring(0.3))
    'Risk(Gamma(shape=2, scale=0.5), probability=0.3)'
    """
    family, params = str(variable.family), variable.params
    if family == "mixture":
        return f"Mixture({_written(params['of'])}, {_written(params['weights'])})"
    if family == "truncated":
        return _call(family, [params["of"]], {"min": params.get("low"), "max": params.get("high")})
    if family == "occurring":
        named = {"probability": params["p"], "otherwise": params["otherwise"] or None}
        return _call(family, [params["of"]], named)
    if "labels" in params:
        lists = [params["labels"], params["probabilities"]]
        values = params.get("values", ())
        is_coded = values == tuple(range(len(values)))
        return _call("labels", lists, {"values": None if is_coded else values})
    fields = dict(zip(field_keys(family), to_textbook(variable), strict=True))
    if not fields.get("shift"):
        fields.pop("shift", None)
    if family in ("norm", "uniform", "pert", "triang", "poisson", "constant"):
        positional = [fields.pop(key) for key in required_keys(family)]
        return _call(family, positional, fields)
    return _call(family, [], fields)


def _call(family: str, positional: list[Any], named: Mapping[str, Any]) -> str:
    arguments = list(map(_written, positional))
    arguments += [f"{key}={_written(value)}" for key, value in named.items() if value is not None]
    return f"{title_of(family)}({', '.join(arguments)})"


def _written(value: Any) -> str:
    if isinstance(value, Marginal):
        return write_call(value)
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str):
        return written_word(value)
    return f"{value:.15g}"


def written_word(word: str) -> str:
    """A label, in quotes unless it is plain."""
    if re.fullmatch(r"\w([\w -]*\w)?", word):
        return word
    return '"' + word.replace('"', '""') + '"'
