"""Plots on a Matplotlib axis. Each function draws on `ax`, or on a new figure, and returns the axis."""

from duewise.writing.report.network import plot_seeds
from duewise.writing.report.plots import plot_convergence, plot_gantt, plot_load

__all__ = ["plot_convergence", "plot_gantt", "plot_load", "plot_seeds"]
