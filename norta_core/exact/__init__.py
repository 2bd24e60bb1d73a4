"""Models that hit a target exactly where NORTA cannot, and proofs that nothing can."""

from norta_core.exact.certificates.kinds import Certificate, Evidence, check_certificate
from norta_core.exact.chessboard.fitting import fit_chessboard
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.chessboard.regions import Region
from norta_core.exact.model import Construction, ExactModel
from norta_core.exact.search import fit_exact
from norta_core.exact.totals import TotalTail

__all__ = [
    "Certificate",
    "ChessboardModel",
    "Construction",
    "Evidence",
    "ExactModel",
    "Region",
    "TotalTail",
    "check_certificate",
    "fit_chessboard",
    "fit_exact",
]
