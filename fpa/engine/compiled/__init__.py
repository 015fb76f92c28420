"""Nonlinear systems, compiled to kernels that advance blocks of paths."""
