import pytest

from norta_core import marginal, marginal_from_percentiles
from norta_core.marginals.textbook import from_textbook
from pages.components.specify.draft_variable import FAMILY_CHOICES, DraftVariable
from pages.components.specify.kinds import KIND_TITLES
from tests.files import test_format_2


def triangle():
    return DraftVariable("Piling", from_textbook("triang", [800, 1000, 1400]))


def test_a_range_carries_over_to_every_family_that_has_one():
    variable = triangle()
    variable.set_family("pert")
    assert variable.marginal == marginal("pert", low=800, mode=1000, high=1400)
    variable.set_family("beta")
    assert variable.marginal.support() == (800, 1400)
    variable.set_family("uniform")
    assert variable.texts == ["800", "1400"]


def test_a_range_edited_in_one_family_is_there_on_going_back():
    variable = triangle()
    variable.set_family("pert")
    variable.set_field(2, "2000")
    variable.set_family("triang")
    assert variable.texts == ["800", "1000", "2000"]


def test_a_mistyped_range_carries_over_as_typed():
    variable = triangle()
    variable.set_field(1, "1OOO")
    variable.set_family("pert")
    assert variable.texts == ["800", "1OOO", "1400"] and "Mode" in variable.problem


def test_a_family_with_a_mode_gets_one_inside_the_range():
    variable = DraftVariable("x", from_textbook("uniform", [0, 1]))
    variable.set_family("pert")
    variable.set_family("uniform")
    variable.set_field(1, "30")
    variable.set_field(0, "10")
    variable.set_family("pert")
    assert variable.texts == ["10", "20", "30"]


@pytest.mark.parametrize("family", ["norm", "lognorm", "gamma", "weibull_min", "skewnorm"])
def test_other_families_keep_the_centre_and_the_spread(family):
    variable = triangle()
    before = variable.marginal
    variable.set_family(family)
    assert variable.marginal.mean() == pytest.approx(before.mean(), rel=0.01)
    assert variable.marginal.std() == pytest.approx(before.std(), rel=0.1)


def test_a_judgement_is_met_anew_by_the_next_family_until_a_field_is_edited():
    variable = triangle()
    variable.set_judgement(marginal_from_percentiles("pert", {10: 80, 50: 100, 90: 130}))
    variable.set_family("lognorm")
    assert variable.marginal.ppf([0.1, 0.5, 0.9]) == pytest.approx([80, 100, 130], rel=1e-5)
    assert variable.judgement.stated == (80, 100, 130)
    variable.set_field(1, "0.3")
    assert variable.judgement is None


def test_every_family_can_be_visited_and_the_first_comes_back_unchanged():
    variable = triangle()
    first = variable.marginal
    for family in KIND_TITLES:
        variable.set_family(family)
        assert variable.problem is None, family
        variable.set_family("triang")
        assert variable.marginal == first


@pytest.mark.parametrize(
    ("word", "choice"), [("risk", "risk"), ("yes", "yes"), ("three-point", "three-point")]
)
def test_a_search_word_finds_one_choice(word, choice):
    assert [key for key, title in FAMILY_CHOICES.items() if word in title.lower()] == [choice]


def test_a_risk_keeps_its_chance_and_limits_while_its_impact_changes():
    variable = triangle()
    variable.set_family("risk")
    variable.set_outer_field("probability", "15%")
    variable.set_family("limits")
    variable.set_outer_field("upper limit", "1200")
    variable.set_family("three-point")
    impact = marginal("pert", low=800, mode=1000, high=1400)
    assert variable.marginal == impact.truncated(high=1200).occurring(0.15)
    variable.set_outer_field("probability", "15")
    assert "write 15%" in variable.problem and variable.outer_texts["probability"] == "15"
    variable.set_risk(False)
    variable.set_limits(False)
    assert variable.marginal == impact and variable.problem is None


def test_labels_and_their_rounded_probabilities():
    variable = triangle()
    variable.set_family("yes")
    assert variable.marginal.labels == ("no", "yes")
    variable.set_field(0, "low, medium, high")
    assert "3 labels" in variable.problem
    variable.set_field(1, "0.333 0.333 0.333")
    assert variable.marginal.mean() == pytest.approx(1) and "rescaled" in variable.notes[0]


def test_the_fields_of_every_kind_of_marginal_read_back_as_that_marginal():
    spec = test_format_2.EXPECTED.spec
    inside_out = marginal("expon").occurring(0.5).truncated(high=3)
    for original in [*spec.marginals, inside_out]:
        variable = DraftVariable("x", original)
        variable.set_field(0, variable.texts[0])
        assert variable.problem is None
        assert variable.marginal.ppf([0.2, 0.8]) == pytest.approx(original.ppf([0.2, 0.8]))
        assert variable.marginal.labels == original.labels
