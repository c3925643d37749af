"""The theory on data: do real residuals and real tests do what the oracle says?"""

from proofs_checks.calibration.result import Calibration, Rate
from proofs_checks.calibration.run import calibrate

__all__ = ["Calibration", "Rate", "calibrate"]
