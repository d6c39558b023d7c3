"""Figures of tours, searches and trails.

Each `plot_` function returns a Matplotlib `Figure`, and none touches pyplot's state.
"""

from gpu_aco.plots.files import save_plot
from gpu_aco.plots.lengths import plot_convergence, plot_history
from gpu_aco.plots.tour import plot_tour
from gpu_aco.plots.trails import TrailRecorder, plot_trails

__all__ = [
    "TrailRecorder",
    "plot_convergence",
    "plot_history",
    "plot_tour",
    "plot_trails",
    "save_plot",
]
