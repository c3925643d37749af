"""The paper's simulation study: methods and baselines, scored on random graphs."""

from lsnmuv.experiment.figure import draw_study
from lsnmuv.experiment.methods import Ceiling
from lsnmuv.experiment.metrics import Score, score
from lsnmuv.experiment.study import Study
from lsnmuv.experiment.summary import summarise
from lsnmuv.experiment.sweep import read_trials, run_study

__all__ = [
    "Ceiling",
    "Score",
    "Study",
    "draw_study",
    "read_trials",
    "run_study",
    "score",
    "summarise",
]
