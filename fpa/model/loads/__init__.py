"""The `excitation` block as equations and sources."""

from fpa.model.loads.build import build_loads

__all__ = ["build_loads"]
