"""Formulas as in a spreadsheet. They are parsed here, and never run as Python.

From the loosest binding to the tightest, each level groups from the left:

    comparison  =  sum (("=" | "<>" | "<" | "<=" | ">" | ">=") sum)?
    sum         =  product (("+" | "-") product)*
    product     =  power (("*" | "/") power)*
    power       =  signed ("^" signed)*
    signed      =  ("+" | "-")* operand "%"?
    operand     =  number | name | function "(" arguments ")" | "(" comparison ")"
"""

import difflib
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NoReturn, TypeAlias

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array
from norta_core._support.wording import listed
from norta_core.errors import LimitError
from norta_core.outcomes import operations
from norta_core.outcomes.operations import COMPARISONS, FUNCTIONS, Operator, Values, finite
from norta_core.outcomes.tokens import FormulaError, Token, find_name, reference, tokens_of
from norta_core.spec import Spec

MAX_LENGTH = 10_000
MAX_NESTING = 40
EVERY_VARIABLE = "*"
TOTAL = f"SUM([{EVERY_VARIABLE}])"

_SIGN_BEFORE_POWER = (
    "As in a spreadsheet, −a^b is read as (−a)^b. Write −(a^b) if the sign should come last."
)
_POWER_OF_POWER = "As in a spreadsheet, a^b^c is read as (a^b)^c."

# From the variables' values (d, rows) to those of a part of the formula.
_Term: TypeAlias = Callable[[Array], Values]


@dataclass(frozen=True, eq=False)
class Formula:
    """A parsed formula. `variables` are the positions that it uses, and `notes` how it was read."""

    text: str
    variables: tuple[int, ...]
    notes: tuple[str, ...]
    _term: _Term

    def __call__(self, rows: Array) -> Array:
        """Its value in each of the rows (n, d), or NaN where it has none."""
        with np.errstate(all="ignore"):
            return finite(self._term(rows.T)) + np.zeros(len(rows))


def parse(formula: str | None, spec: Spec) -> Formula:
    """The formula over this spec's variables and groups. None is their total.

    >>> from norta_core import example
    >>> late = parse("[Labour] + 12 * MAX([Delays] - 2, 0)", example("project-cost"))
    >>> late(np.array([[100, 60, 30, 5], [90, 50, 25, 1]])).tolist()
    [136.0, 90.0]
    """
    if formula is None:
        return Formula(TOTAL, tuple(range(spec.d)), (), lambda columns: columns.sum(axis=0))
    if not isinstance(formula, str):
        raise FormulaError(f"A formula must be text, not {brief(formula)}.")
    if len(formula) > MAX_LENGTH:
        raise LimitError(
            f"The formula has {len(formula):,} characters, which is past the limit of "
            f"{MAX_LENGTH:,}. SUM([Group]) adds a whole group."
        )
    return _Parser(formula, spec).parse()


class _Parser:
    """Recursive descent, with a method for each line of the grammar."""

    def __init__(self, formula: str, spec: Spec) -> None:
        self.formula, self.spec = formula, spec
        self.tokens, self.position, self.depth = list(tokens_of(formula)), 0, 0
        self.groups = {EVERY_VARIABLE: range(spec.d), **spec.group_members}
        self.variables = {name: i for i, name in enumerate(spec.names)}
        self.used: set[int] = set()
        self.notes: list[str] = []

    def parse(self) -> Formula:
        self._take_symbol({"="})
        if self._peek().kind == "end":
            raise FormulaError(f"The formula is empty. {TOTAL} is the total of all variables.")
        term = self._comparison()
        if self._peek().kind != "end":
            self._unexpected("an operator, such as + or *")
        notes = tuple(dict.fromkeys(self.notes))
        return Formula(self.formula, tuple(sorted(self.used)), notes, term)

    def _comparison(self) -> _Term:
        first = self._peek()
        left = self._sum()
        is_one_token = self.tokens[self.position - 1] is first
        symbol = self._take_symbol(COMPARISONS)
        if symbol is None:
            return left
        if self._peek().kind == "label" and is_one_token:
            right = self._label_of(first)
        else:
            right = self._sum()
        if second := self._take_symbol(COMPARISONS):
            self._fail(
                "Compare two things at a time: for a < b < c, write (a < b) * (b < c).", second
            )
        return lambda columns: COMPARISONS[symbol.text](left(columns), right(columns))

    def _sum(self) -> _Term:
        return self._chain(self._product, operations.SUMS)

    def _product(self) -> _Term:
        return self._chain(self._power, operations.PRODUCTS)

    def _power(self) -> _Term:
        is_negated = self._is_symbol(self._peek(), {"-"})
        first, rest = self._operands(self._signed, operations.POWERS)
        if rest and is_negated:
            self.notes.append(_SIGN_BEFORE_POWER)
        if len(rest) > 1:
            self.notes.append(_POWER_OF_POWER)
        return _from_the_left(first, rest)

    def _chain(self, operand: Callable[[], _Term], operators: Mapping[str, Operator]) -> _Term:
        return _from_the_left(*self._operands(operand, operators))

    def _operands(
        self, operand: Callable[[], _Term], operators: Mapping[str, Operator]
    ) -> tuple[_Term, list[tuple[Operator, _Term]]]:
        first, rest = operand(), []
        while symbol := self._take_symbol(operators):
            rest.append((operators[symbol.text], operand()))
        return first, rest

    def _signed(self) -> _Term:
        divisor = 1
        while sign := self._take_symbol(operations.SUMS):
            if sign.text == "-":
                divisor = -divisor
        operand = self._operand()
        if self._take_symbol({"%"}):
            divisor *= 100
        if divisor == 1:
            return operand
        return lambda columns: operand(columns) / divisor

    def _operand(self) -> _Term:
        token = self._peek()
        if token.kind == "number":
            return self._number(self._take())
        if token.kind == "word" and self._is_symbol(self._peek(1), {"("}):
            return self._call(self._take())
        if token.kind in ("name", "word"):
            return self._column(self._variable(self._take()))
        if token.kind == "label":
            self._fail('Text can only be compared with a variable, as in [Risk] = "high".', token)
        if not self._is_symbol(token, {"("}):
            self._unexpected("a number, a [name] or a function")
        with self._parentheses("an operator, or )"):
            return self._comparison()

    def _number(self, token: Token) -> _Term:
        value = float(token.text)
        if math.isinf(value):
            self._fail("This number is too large for a computer.", token)
        comma, digits = self._peek(), self._peek(1)
        # MAX([a], 1,000) would otherwise be the largest of a, 1 and 0.
        if self.formula[token.end : digits.start] == "," and digits.kind == "number":
            if len(digits.text) > 1 and digits.text.startswith("0") and digits.text[1] != ".":
                self._fail("Write numbers without commas, as in 1000 or 0.05.", comma)
            if "." not in token.text:
                self.notes.append(
                    f"{token.text},{digits.text} is read as two numbers. "
                    "Write one number without commas, as in 1500 or 1.5."
                )
        return lambda columns: np.float64(value)

    def _call(self, word: Token) -> _Term:
        function = FUNCTIONS.get(word.text.upper())
        if function is None:
            nearest = difflib.get_close_matches(word.text.upper(), FUNCTIONS, 1)
            advice = f"There are {listed(FUNCTIONS, most=len(FUNCTIONS))}."
            if nearest:
                advice = f"Did you mean {nearest[0]}?"
            self._fail(f"There is no function {brief(word.text)}. {advice}", word)
        takes_groups = function.argument_counts is None
        with self._parentheses("an operator, a comma or )"):
            arguments = self._argument(takes_groups)
            while self._take_symbol({","}):
                arguments += self._argument(takes_groups)
        if function.argument_counts and len(arguments) not in function.argument_counts:
            self._fail(f"This function is written {function.usage}.", word)
        return lambda columns: finite(function.apply(*(term(columns) for term in arguments)))

    def _argument(self, takes_groups: bool) -> list[_Term]:
        """One term, or one for each member of a group."""
        token = self._peek()
        is_lone_name = token.kind in ("name", "word") and self._is_symbol(self._peek(1), {",", ")"})
        if takes_groups and is_lone_name:
            name = self._name(token)
            if name not in self.variables:
                self._take()
                return [self._column(i) for i in self.groups[name]]
        return [self._comparison()]

    def _column(self, i: int) -> _Term:
        self.used.add(i)
        return lambda columns: columns[i]

    def _variable(self, token: Token) -> int:
        name = self._name(token)
        if name not in self.variables:
            group = reference(name)
            self._fail(f"{group} is a group; write SUM({group}), or MIN or MAX of it.", token)
        return self.variables[name]

    def _name(self, token: Token) -> str:
        names = [*self.variables, *self.groups]
        name = find_name(token.text, names)
        if name is None:
            self._fail(
                f"There is no variable or group {reference(token.text[:200])}. "
                f"Did you mean {reference(_nearest(token.text, names))}?",
                token,
            )
        if name in self.variables and name in self.groups:
            self.notes.append(f"{reference(name)} is read as the variable, not as the group.")
        return name

    def _label_of(self, compared: Token) -> _Term:
        """The code of the next token, a label of the variable that it is compared with."""
        token = self._take()
        variable = None
        if compared.kind in ("name", "word"):
            variable = self.spec.marginals[self._variable(compared)]
        if variable is None or variable.labels is None or variable.label_values is None:
            self._fail("Text can only be compared with a variable that has labels.", token)
        label = find_name(token.text, variable.labels)
        if label is None:
            self._fail(f"The labels of {compared.text} are {listed(variable.labels)}.", token)
        code = np.float64(variable.label_values[variable.labels.index(label)])
        return lambda columns: code

    @contextmanager
    def _parentheses(self, expected_next: str) -> Iterator[None]:
        opening = self._take()
        self.depth += 1
        if self.depth > MAX_NESTING:
            self._fail(f"Parentheses are nested past the limit of {MAX_NESTING}.", opening)
        yield
        self.depth -= 1
        if self._peek().kind == "end":
            self._fail("This ( is never closed.", opening)
        if not self._take_symbol({")"}):
            self._unexpected(expected_next)

    def _peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def _take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def _take_symbol(self, symbols: Collection[str]) -> Token | None:
        return self._take() if self._is_symbol(self._peek(), symbols) else None

    @staticmethod
    def _is_symbol(token: Token, symbols: Collection[str]) -> bool:
        return token.kind == "symbol" and token.text in symbols

    def _unexpected(self, expected: str) -> NoReturn:
        token = self._peek()
        if token.kind == "end":
            self._fail(f"The formula ends too soon; it needs {expected}.", token)
        if token.kind == "other" and token.text in '["':
            self._fail(f"This {token.text} is never closed.", token)
        typed = self.formula[token.start : token.end]
        self._fail(f"Expected {expected}, but found {brief(typed)}.", token)

    def _fail(self, cause: str, token: Token) -> NoReturn:
        raise FormulaError(cause, self.formula, token.start, token.end)


def _from_the_left(first: _Term, rest: list[tuple[Operator, _Term]]) -> _Term:
    """A loop and not a tree, so that a sum of a thousand terms needs no deep recursion."""
    if not rest:
        return first

    def term(columns: Array) -> Values:
        value = first(columns)
        for operator, operand in rest:
            value = finite(operator(value, operand(columns)))
        return value

    return term


def _nearest(typed: str, names: list[str]) -> str:
    """A name that holds the typed text, as a long one with its unit does, or the most alike."""
    text = typed.casefold()[:200]

    def likeness(name: str) -> tuple[bool, float]:
        return text in name.casefold(), difflib.SequenceMatcher(None, text, name.casefold()).ratio()

    return max(names, key=likeness)
