"""The numba kernels that all models share. Only the compiler imports them."""
