"""An unfinished draft as plain JSON values, so that the browser can keep it through a restart."""

from dataclasses import asdict
from typing import Any

import numpy as np

from norta_core._support.arguments import one_of
from norta_core._support.matrices import checked_matrix
from norta_core.errors import NortaError
from norta_core.limits import DASHBOARD
from norta_core.marginals import from_plain, to_plain
from norta_core.marginals.judgement import base_marginal, judged
from norta_core.matching import MEASURES
from norta_core.spec import Spec
from pages.components.specify.draft import Draft
from pages.components.specify.draft_variable import DraftVariable, FormState


def record_of(draft: Draft) -> dict[str, Any]:
    """What `draft_from_record` needs besides the draft's source spec."""
    origins = {now: before for before, now in draft.moved().items()}
    source_positions = {variable: i for i, variable in enumerate(draft.source.marginals)}
    variables = []
    for i, variable in enumerate(draft.variables):
        # A marginal that the source has is named by its position, so that data are not repeated.
        position = source_positions.get(variable.marginal)
        variables.append(
            {
                "origin": origins.get(i),
                "name": variable.name,
                "group": variable.group,
                "marginal": to_plain(variable.marginal) if position is None else position,
                "judgement": variable.judgement.statements if variable.judgement else None,
                "form": asdict(variable.form_state()),
            }
        )
    return {
        "variables": variables,
        "matrix": draft.matrix.tolist(),
        "unreadable": [[i, j, text] for (i, j), text in draft.unreadable_cells().items()],
        "measure": draft.measure,
        "selected": draft.selected,
    }


def draft_from_record(source: Spec, record: Any) -> Draft:
    """The draft that `record_of` described, with its `problems` found."""
    try:
        draft = _rebuilt(source, record)
    except NortaError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise NortaError("The unfinished edits that were kept do not fit this spec.") from None
    draft.to_spec()
    return draft


def _rebuilt(source: Spec, record: Any) -> Draft:
    DASHBOARD.check_variables(len(record["variables"]))
    draft = Draft(source)
    unclaimed_ids = dict(enumerate(variable.uid for variable in draft.variables))
    draft.variables = []
    for entry in record["variables"]:
        variable = _variable(source, entry)
        if entry["origin"] is not None:  # Its locks and formulas follow it by this id.
            variable.uid = unclaimed_ids.pop(entry["origin"])
        draft.variables.append(variable)
    draft.matrix = np.array(checked_matrix(record["matrix"], draft.names))
    draft.measure = one_of(record["measure"], MEASURES, "measure")
    draft.selected = range(len(draft.variables))[record["selected"]]
    for i, j, text in record["unreadable"]:
        draft.set_cell(i, j, str(text))
    return draft


def _variable(source: Spec, entry: Any) -> DraftVariable:
    saved = entry["marginal"]
    marginal = source.marginals[saved] if isinstance(saved, int) else from_plain(saved)
    judgement = judged(base_marginal(marginal), entry["judgement"]) if entry["judgement"] else None
    variable = DraftVariable(str(entry["name"]), marginal, judgement=judgement)
    variable.set_group(entry["group"])
    variable.resume(FormState(**entry["form"]))
    return variable
