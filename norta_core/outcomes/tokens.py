"""The words of a formula, and how a variable's name is written in one."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from norta_core.errors import NortaError

_IN_NAME = r"\\.|[^\[\]\\]"  # A backslash keeps the next character, such as a lone bracket.
_BRACKETED = rf"\[(?:{_IN_NAME}|\[(?:{_IN_NAME})*+\])*+\]"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>{_BRACKETED})
    | (?P<word>[^\W\d]\w*)
    | (?P<label>"(?:[^"]|"")*+")
    | (?P<symbol><=|>=|<>|[-+*/^%(),;<>=−×÷≤≥≠])
    | (?P<other>\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"−": "-", "×": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "<>", ";": ","}
_QUOTED_CHARACTERS = 24


class FormulaError(NortaError):
    """A mistake in a formula.

    Attributes
    ----------
    cause : str
        What is wrong, and where it helps, what was probably meant.
    formula : str
    start, end : int
        The mistake is at ``formula[start:end]``.

    Examples
    --------
    >>> from norta_core import example, fit, outcome
    >>> try:
    ...     outcome(fit(example("project-cost")), "2 * [Labor]")
    ... except FormulaError as error:
    ...     print(error.start, error.cause)
    4 There is no variable or group [Labor]. Did you mean [Labour]?
    """

    def __init__(self, cause: str, formula: str = "", start: int = 0, end: int = 0) -> None:
        super().__init__(cause, formula, start, end)
        self.cause, self.formula, self.start, self.end = cause, formula, start, end

    def __str__(self) -> str:
        if not self.formula:
            return self.cause
        return f"At character {self.start + 1} of the formula: {self.cause}"

    def pointer(self) -> str:
        """Two lines for a fixed-width font: the formula around the mistake, and marks under it."""
        first = max(self.start - _QUOTED_CHARACTERS, 0)
        last = min(self.end, self.start + 2 * _QUOTED_CHARACTERS)
        quoted = re.sub(r"\s", " ", self.formula[first : last + _QUOTED_CHARACTERS])
        return f"{quoted}\n{' ' * (self.start - first)}{'^' * max(last - self.start, 1)}"


@dataclass(frozen=True)
class Token:
    kind: str  # The name of a group of `_TOKEN`, or "end".
    text: str  # Without a name's brackets or a label's quotes; a symbol in its usual spelling.
    start: int
    end: int


def tokens_of(formula: str) -> Iterator[Token]:
    """Every token, and then one of the kind "end"."""
    for match in _TOKEN.finditer(formula):
        kind, text = str(match.lastgroup), match[0]
        if kind == "name":
            text = re.sub(r"\\([\[\]\\])", r"\1", text[1:-1])
        elif kind == "label":
            text = text[1:-1].replace('""', '"')
        elif kind == "symbol":
            text = _SPELLINGS.get(text, text)
        yield Token(kind, text, match.start(), match.end())
    yield Token("end", "", len(formula), len(formula))


def reference(name: str) -> str:
    r"""A name as it is written in a formula.

    >>> print(reference("Cost [EUR]"), reference("a]b"))
    [Cost [EUR]] [a\]b]
    """
    if "\\" not in name and re.fullmatch(_BRACKETED, f"[{name}]"):
        return f"[{name}]"
    escaped = re.sub(r"[\[\]\\]", r"\\\g<0>", name)
    return f"[{escaped}]"


def find_name(typed: str, names: Collection[str]) -> str | None:
    """The name spelled as `typed`, or else the only one that differs just in case or spacing."""
    if typed in names:
        return typed
    alike = {name for name in names if name.casefold().split() == typed.casefold().split()}
    return alike.pop() if len(alike) == 1 else None


def renamed(formula: str, changes: Mapping[str, str], names: Collection[str] = ()) -> str:
    """`formula` with each old name in `changes` replaced by its new one. It need not be valid.

    `names` are the old names that did not change, so that none is mistaken for one that did.

    >>> renamed("MAX(a, [b]) + [a b]", {"a": "Site works", "b": "a"})
    'MAX([Site works], [a]) + [a b]'
    """
    known, tokens = {*changes, *names}, list(tokens_of(formula))
    pieces, copied = [], 0
    for token, following in pairwise(tokens):
        is_call = following.kind == "symbol" and following.text == "("
        if token.kind == "name" or (token.kind == "word" and not is_call):
            old = find_name(token.text, known)
            if old is not None and changes.get(old, old) != old:
                pieces += [formula[copied : token.start], reference(changes[old])]
                copied = token.end
    return "".join([*pieces, formula[copied:]])
