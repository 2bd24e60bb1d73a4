"""What a person should be told about a model, wherever its rows are shown or written."""

from dataclasses import dataclass

from norta_core.exact import ExactModel
from norta_core.fitting import accuracy_caveat, changes_made
from norta_core.model import Model, NortaModel
from norta_core.student_model import StudentModel

_THEN_REORDERED = (
    "That is the model's miss. Its rows are then matched to the target, and another note says so "
    "if they miss it too."
)
_ZERO_IS_NOT_INDEPENDENCE = (
    "Under the t copula a correlation of 0 does not mean independence: all variables tend to be "
    "extreme in the same rows."
)


@dataclass(frozen=True)
class ModelNotes:
    """Sentences on how it departs from the target, what it implies, and how far to trust it."""

    changes: list[str]
    remarks: list[str]
    caveats: list[str]

    def for_design(self, design: str) -> list[str]:
        """All of them. Matched rows do not share their model's miss, and so add a sentence."""
        reordered = [_THEN_REORDERED] if self.changes and design == "matched" else []
        return [*self.changes, *reordered, *self.remarks, *self.caveats]


def model_notes(model: Model) -> ModelNotes:
    notes = ModelNotes([], [], [])
    if isinstance(model, NortaModel):
        notes.changes.extend(changes_made(model))
    if isinstance(model, ExactModel):
        about_the_tail = notes.caveats if model.total_tail.is_far else notes.remarks
        about_the_tail.append(model.total_tail.summary)
    if isinstance(model, StudentModel):
        notes.remarks.append(_ZERO_IS_NOT_INDEPENDENCE)
    matching = model.matching if isinstance(model, NortaModel) else None
    if caveat := accuracy_caveat(model.spec, matching):
        notes.caveats.append(caveat)
    return notes
