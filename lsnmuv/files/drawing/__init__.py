"""Pictures of graphs, as matplotlib figures. matplotlib loads when the first one is drawn."""

from lsnmuv.files.drawing.figures import draw, draw_counterexample, draw_projection, draw_twins
from lsnmuv.files.drawing.limits import MAX_EDGES, MAX_NODES, check_drawable
from lsnmuv.files.drawing.saving import check_figure_path, save_figure

__all__ = [
    "MAX_EDGES",
    "MAX_NODES",
    "check_drawable",
    "check_figure_path",
    "draw",
    "draw_counterexample",
    "draw_projection",
    "draw_twins",
    "save_figure",
]
