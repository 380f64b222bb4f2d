"""Plots of a result. They need matplotlib: ``pip install 'unfairloc[plot]'``."""

from unfairloc.plot.calibration import plot_calibration
from unfairloc.plot.history import plot_bounds
from unfairloc.plot.maps import plot_map
from unfairloc.plot.sweeps import plot_sweep

__all__ = ["plot_bounds", "plot_calibration", "plot_map", "plot_sweep"]
