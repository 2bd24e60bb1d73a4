import pickle

import numpy as np
import pytest

from norta_core import LimitError, NortaError, Spec, marginal
from norta_core.outcomes.formula import MAX_NESTING, parse
from norta_core.outcomes.tokens import FormulaError, reference, renamed

NAMES = ["Labour (EUR k)", "Delays", "Cost [EUR]", "x"]
SPEC = Spec([marginal("norm")] * 4, np.eye(4), names=NAMES, groups=["Civil", None, "Civil", None])
ROWS = np.array([[100.0, 3, 20, 0], [5, -1, 7, 4]])
NONE = np.nan


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (None, [123, 15]),
        ("SUM([*])", [123, 15]),
        ("=MAX([Labour (EUR k)], 10) + 12 * [Delays]", [136, -2]),
        ("SUM([Civil]) - min(civil; delays)", [117, 13]),
        ("[labour  (eur K)] × 10% − [Cost [EUR]]", [-10, -6.5]),
        ("1 + 2 * 3 ^ 2 - 8 / 4 / 2 - 1", [17, 17]),
        ("(1 + 2) * --3 + 2^-1 + .5e1", [14.5, 14.5]),
        (
            "(x > 0) + 2 * (x >= 0) + 4 * (x = 4) + 8 * (x <> 4) + 16 * (x < 4) + 32 * (x <= 0)",
            [58, 7],
        ),
        ("1 + x > 2 * 2", [0, 1]),
        ("ABS(Delays) + SQRT(x) + LN(EXP(2))", [5, 5]),
        ("IF(x = 0, -1, 8 / x)", [-1, 2]),
        ("IF(x, 5)", [0, 5]),
        ("8 / x", [NONE, 2]),
        ("1 / (1 / x)", [NONE, 4]),
        ("MIN(1 / x, 9)", [NONE, 0.25]),
        ("IF(LN(Delays) > 0, 1, 2)", [1, NONE]),
        ("SQRT(Delays) ^ 0", [1, NONE]),
        ("EXP(10 * [Labour (EUR k)]) > 0", [NONE, 1]),
        ("9^9^9^9", [NONE, NONE]),
        ("+".join(["x"] * 4000), [0, 16_000]),
        ("ABS(" * MAX_NESTING + "x" + ")" * MAX_NESTING, [0, 4]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values(formula, expected):
    np.testing.assert_allclose(parse(formula, SPEC)(ROWS), expected)


@pytest.mark.parametrize(
    ("formula", "value", "note"),
    [("-2^2", 4, "(−a)^b"), ("2^3^2", 64, "(a^b)^c"), ("MAX(1,500)", 500, "two numbers")],
)
def test_what_people_read_in_two_ways_is_read_as_a_spreadsheet_does_with_a_note(
    formula, value, note
):
    parsed = parse(formula, SPEC)
    assert parsed(ROWS)[0] == value and note in parsed.notes[0]


@pytest.mark.parametrize(
    ("formula", "marked", "cause"),
    [
        ("2 * [Labour]", "[Labour]", "Did you mean [Labour (EUR k)]?"),
        ("Dleays + 1", "Dleays", "Did you mean [Delays]?"),
        ("MAXX(x, 1)", "MAXX", "Did you mean MAX?"),
        ("2 * [Civil]", "[Civil]", "write SUM([Civil])"),
        ("ABS([Civil])", "[Civil]", "is a group"),
        ("SQRT(x, 2)", "SQRT", "SQRT(a)"),
        ("SUM()", ")", "Expected a number"),
        ("1 + (x * 2", "(", "never closed"),
        ("1 + [x", "[", "never closed"),
        ("x)", ")", "Expected an operator"),
        ("2 x", "x", "Expected an operator"),
        ("x ** 2", "*", "Expected a number"),
        ("x +", "", "ends too soon"),
        ("0 < x < 1", "<", "two things at a time"),
        ("MAX(x, 1,000)", ",", "without commas"),
        ("1e999", "1e999", "too large"),
        ("__import__('os')", "__import__", "no function"),
        ("x.real", ".", "Expected an operator"),
        ("(" * 1000 + "x", "(", "limit of 40"),
        (" = ", "", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_pointed_at(formula, marked, cause):
    with pytest.raises(FormulaError) as caught:
        parse(formula, SPEC)
    error = pickle.loads(pickle.dumps(caught.value))
    assert formula[error.start : error.end] == marked and cause in str(error)


def test_the_pointer_stands_under_the_mistake():
    with pytest.raises(FormulaError) as caught:
        parse("1 + [y] * 2", SPEC)
    assert caught.value.pointer() == "1 + [y] * 2\n    ^^^"


def test_a_long_formula_is_refused():
    with pytest.raises(LimitError, match="10,000"):
        parse("1+" * 5000 + "1", SPEC)


def test_any_text_is_a_formula_or_a_clear_error():
    rng = np.random.default_rng(0)
    pieces = [*'()[]"\\,+-*/^%<>= .1', "x", "[Civil]", "SUM(", "IF(", "²", "\n"]
    parsed = 0
    for _ in range(3000):
        try:
            values = parse("".join(rng.choice(pieces, rng.integers(1, 6))), SPEC)(ROWS)
        except NortaError:
            continue
        assert values.shape == (2,) and not np.isinf(values).any()
        parsed += 1
    assert parsed > 50


@pytest.mark.parametrize(
    "name", ["a]", "[a", "a\\", "a\\]b", "[[a]]", "Cost [a] [b]", 'a "b', "SUM"]
)
def test_any_name_can_be_written_and_renamed(name):
    spec = SPEC.replace(names=[name, *NAMES[1:]])
    formula = renamed("2 * [labour (EUR k)] + SUM(x)", {NAMES[0]: name}, NAMES[1:])
    assert formula == f"2 * {reference(name)} + SUM(x)"
    assert parse(formula, spec)(ROWS).tolist() == [200, 14]
    assert renamed(formula, {name: "b"}) == "2 * [b] + SUM(x)"


def test_renaming_swaps_and_leaves_other_names_labels_and_mistakes_alone():
    assert renamed('a - [b] + A + ([c] = "a") + [', {"a": "b", "b": "a"}, ["A"]) == (
        '[b] - [a] + A + ([c] = "a") + ['
    )
