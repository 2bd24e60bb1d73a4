"""The public interface, which `norta_core` hands out."""

from norta_core.comparison import Comparison, RepairOutcome, compare_repairs
from norta_core.diagnosis import Diagnosis, Verdict, diagnose
from norta_core.errors import (
    AccuracyWarning,
    InfeasibleError,
    LimitError,
    NortaError,
    NortaWarning,
    RepairWarning,
    TailWarning,
)
from norta_core.estimation import (
    FamilyFit,
    Judgement,
    marginal_from_four_moments,
    marginal_from_moments,
    marginal_from_percentiles,
    marginal_from_range,
    rank_families,
)
from norta_core.exact import (
    Certificate,
    ChessboardModel,
    Construction,
    Evidence,
    ExactModel,
    Region,
    TotalTail,
    check_certificate,
    fit_chessboard,
    fit_exact,
)
from norta_core.examples import EXAMPLES, Example, example
from norta_core.files import (
    VariableListError,
    load_spec,
    load_workspace,
    read_matrix,
    spec_from_data,
    write_samples,
    write_spec_workbook,
)
from norta_core.files.results.report import write_report
from norta_core.fitting import fit
from norta_core.marginals import Atoms, Marginal, as_marginal, marginal, mixture
from norta_core.matching import (
    Matcher,
    Matching,
    PairCurve,
    induced_correlation,
    match_pair,
    pair_bounds,
    pair_curve,
)
from norta_core.model import Model, NortaModel
from norta_core.outcomes.result import Estimate, Outcome, outcome
from norta_core.outcomes.tokens import FormulaError
from norta_core.random_matrices import random_correlation, random_covariance
from norta_core.repair import (
    REPAIRS,
    Distances,
    RepairMethod,
    RepairResult,
    SolverReport,
    repair_matrix,
    round_matrix,
)
from norta_core.sampling.reordering import reorder
from norta_core.spec import Spec
from norta_core.student_model import StudentModel
from norta_core.targets import Conflict, EntryRange, Mend, entry_range, find_conflict, find_mends
from norta_core.workspace import PairRule, SavedOutcome, Workspace

__all__ = [
    "EXAMPLES",
    "REPAIRS",
    "AccuracyWarning",
    "Atoms",
    "Certificate",
    "ChessboardModel",
    "Comparison",
    "Conflict",
    "Construction",
    "Diagnosis",
    "Distances",
    "EntryRange",
    "Estimate",
    "Evidence",
    "ExactModel",
    "Example",
    "FamilyFit",
    "FormulaError",
    "InfeasibleError",
    "Judgement",
    "LimitError",
    "Marginal",
    "Matcher",
    "Matching",
    "Mend",
    "Model",
    "NortaError",
    "NortaModel",
    "NortaWarning",
    "Outcome",
    "PairCurve",
    "PairRule",
    "Region",
    "RepairMethod",
    "RepairOutcome",
    "RepairResult",
    "RepairWarning",
    "SavedOutcome",
    "SolverReport",
    "Spec",
    "StudentModel",
    "TailWarning",
    "TotalTail",
    "VariableListError",
    "Verdict",
    "Workspace",
    "as_marginal",
    "check_certificate",
    "compare_repairs",
    "diagnose",
    "entry_range",
    "example",
    "find_conflict",
    "find_mends",
    "fit",
    "fit_chessboard",
    "fit_exact",
    "induced_correlation",
    "load_spec",
    "load_workspace",
    "marginal",
    "marginal_from_four_moments",
    "marginal_from_moments",
    "marginal_from_percentiles",
    "marginal_from_range",
    "match_pair",
    "mixture",
    "outcome",
    "pair_bounds",
    "pair_curve",
    "random_correlation",
    "random_covariance",
    "rank_families",
    "read_matrix",
    "reorder",
    "repair_matrix",
    "round_matrix",
    "spec_from_data",
    "write_report",
    "write_samples",
    "write_spec_workbook",
]
