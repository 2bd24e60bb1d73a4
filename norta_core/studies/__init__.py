"""The papers' experiments, as iterators of partial results."""

from norta_core.studies.dimension.failure import failure_study
from norta_core.studies.dimension.ratio import ratio_study
from norta_core.studies.dimension.repairs import repair_study
from norta_core.studies.dimension.split import split_study
from norta_core.studies.elliptope.coverage import coverage_study
from norta_core.studies.progress import StudyResult, finish

__all__ = [
    "StudyResult",
    "coverage_study",
    "failure_study",
    "finish",
    "ratio_study",
    "repair_study",
    "split_study",
]
