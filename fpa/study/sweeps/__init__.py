"""Sweeps over barriers, a parameter or the method. Bad values are refused before any work."""

from fpa.study.sweeps.jobs import fragility_sweep, method_sweep, parameter_sweep, threshold_sweep

__all__ = ["fragility_sweep", "method_sweep", "parameter_sweep", "threshold_sweep"]
