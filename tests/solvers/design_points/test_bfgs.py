"""The limited memory against the textbook update of a full matrix."""

import numpy as np

from fpa.solvers.design_points.bfgs import LimitedMemoryBfgs


def test_it_is_the_full_update_by_the_latest_usable_pairs():
    rng, size, rows, dimension = np.random.default_rng(0), 3, 4, 6
    root = rng.standard_normal((dimension, dimension))
    steps = rng.standard_normal((7, rows, dimension))
    changes, usable = steps @ (root @ root.T + np.eye(dimension)), rng.random((7, rows)) < 0.7
    usable[-1] = True
    memory = LimitedMemoryBfgs(size, rows, dimension)
    for pair in zip(steps, changes, usable, strict=True):
        memory.learn(*pair)
    memory.keep(np.arange(rows) > 0)
    vectors = rng.standard_normal((2, rows - 1, dimension))
    for row in range(1, rows):
        s, y = steps[-1, row], changes[-1, row]
        inverse = np.eye(dimension) * (s @ y) / (y @ y)
        for k in np.flatnonzero(usable[-size:, row]) - size:
            s, y = steps[k, row], changes[k, row]
            turn = np.eye(dimension) - np.outer(s, y) / (s @ y)
            inverse = turn @ inverse @ turn.T + np.outer(s, s) / (s @ y)
        np.testing.assert_allclose(memory.solve(vectors)[:, row - 1], vectors[:, row - 1] @ inverse)
