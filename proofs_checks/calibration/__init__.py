"""The theory on data: do real residuals and real tests do what the oracle says?"""

from proofs_checks.calibration.result import Calibration
from proofs_checks.calibration.run import calibrate
from proofs_checks.calibration.tabulation import Rate

__all__ = ["Calibration", "Rate", "calibrate"]
