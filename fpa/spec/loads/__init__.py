"""The `excitation` block."""

from fpa.spec.loads.inputs import LoadSpec

__all__ = ["LoadSpec"]
