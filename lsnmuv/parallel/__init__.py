"""Long jobs, cut into named pieces that run here or on a cluster and can be resumed."""

from lsnmuv.parallel.folder import RunFolder
from lsnmuv.parallel.pieces import Progress, run_pieces

__all__ = ["Progress", "RunFolder", "run_pieces"]
