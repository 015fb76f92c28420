"""Limit states that share one feedback law.

The storeys of a tall building fail by much the same swings. A law for each would take as many
times the learning, and would be fitted to fewer failures.
"""

from collections import Counter

import numpy as np

from fpa.model.arrays import Ints
from fpa.model.dependence import influences_of_each
from fpa.model.model import Model

FEW = 4  # limit states of one structure do better with a law each; a rule of thumb


def families_of(model: Model) -> Ints:
    """For each limit state, the first of its family: many that feel the very same states."""
    if len(model.limits) <= FEW:
        return np.arange(len(model.limits))
    felt = influences_of_each(model, [limit.excess for limit in model.limits])
    parts = [frozenset(names.intersection(model.states)) for names in felt]
    sizes, first = Counter(parts), dict(zip(parts[::-1], range(len(parts))[::-1], strict=True))
    return np.array([first[part] if sizes[part] > FEW else own for own, part in enumerate(parts)])
