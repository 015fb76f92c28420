"""Exit statuses."""

DONE, MISMATCH, BAD_INPUT, NOT_CONVERGED = range(4)
