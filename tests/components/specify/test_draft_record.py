import json

import pytest

from norta_core import NortaError, example, marginal, marginal_from_percentiles
from pages.components.specify.draft import Draft
from pages.components.specify.draft_record import draft_from_record, record_of


def as_seen(draft):
    variables = [
        (v.name, v.group, v.family, v.texts, v.outer_texts, v.is_risk, v.marginal, v.judgement)
        for v in draft.variables
    ]
    return variables, draft.matrix.tolist(), draft.unreadable_cells(), draft.problems, draft.moved()


def test_an_unfinished_draft_comes_back_whole_and_can_be_finished():
    source = example("project-cost")
    draft = Draft(source)
    draft.variables[0].set_field(1, "1OO")
    draft.set_judgement(1, marginal_from_percentiles("gamma", {10: 5, 90: 9}))
    draft.variables[1].set_risk(True)
    draft.variables[2].name = ""
    draft.variables[2].set_family("call")
    draft.add()
    draft.variables[4].set_family("yes")
    draft.variables[4].set_group("Risks")
    draft.set_cell(4, 0, "high")
    draft.set_cell(4, 1, "0.25")
    draft.move(4, 0)
    draft.remove(4)
    assert draft.to_spec() is None

    again = draft_from_record(source, json.loads(json.dumps(record_of(draft))))
    assert as_seen(again) == as_seen(draft)
    for each in (draft, again):
        each.variables[1].set_field(1, "100")
        each.variables[3].name = "Plant"
        each.set_cell(0, 1, "0.1")
    assert again.to_spec() == draft.to_spec() is not None


def test_data_are_not_repeated_and_a_misfit_is_refused():
    spec = example("project-cost")
    source = spec.replace(
        marginals=[marginal("empirical", data=list(range(9999))), *spec.marginals[1:]]
    )
    record = record_of(Draft(source))
    assert len(json.dumps(record)) < 2000
    for spec_given, record_given in [(source.subset([0]), record), (source, {}), (source, None)]:
        with pytest.raises(NortaError):
            draft_from_record(spec_given, record_given)
