"""The states of the loads' filters, for a model whose system is run elsewhere."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpa.engine.linear.recursion import Recursion, recursion_of
from fpa.model.arrays import Floats
from fpa.model.criteria import Criterion
from fpa.model.model import Model
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO, Expr, symbol

if TYPE_CHECKING:
    from fpa.engine.compiled.engine import CompiledEngine

SUBSTEPS = (2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
TOLERANCE = 3e-4  # of each state's size
TRIAL_PATHS = 16


class Filters:
    def __init__(self, model: Model) -> None:
        self._model = model

    def states(self, u: Floats) -> Floats:
        """(paths, states, steps + 1)."""
        if not self._model.states:
            return np.zeros((len(u), 0, self._model.grid.steps + 1))
        if self._recursion is not None:
            return self._recursion.respond(self._model.drives(u))
        return self._integrator.states(u)

    @cached_property
    def _recursion(self) -> Recursion | None:
        return linear_loads(self._model, [symbol(name) for name in self._model.states])

    @cached_property
    def _integrator(self) -> "CompiledEngine":
        from fpa.engine.compiled.engine import CompiledEngine

        never = Criterion("never", ZERO, ZERO, "upper")
        engine = CompiledEngine.of(replace(self._model, criteria=(never,)), 1)
        u = 2 * np.random.default_rng(0).standard_normal((TRIAL_PATHS, self._model.dimension))
        coarse = engine.states(u)
        for substeps in SUBSTEPS:
            fine = engine.with_substeps(substeps).states(u)
            with np.errstate(all="ignore"):
                error, size = (np.linalg.norm(x, axis=2) for x in (fine - coarse, fine))
            # A few trial paths may have drawn parameters that no filter is stable with.
            if (error <= TOLERANCE * size).all(axis=1).mean() >= 0.75:
                return engine.with_substeps(substeps)
            coarse = fine
        raise InputError(
            "the loads cannot be integrated accurately", "Use a smaller dt.", ("excitation",)
        )


def linear_loads(model: Model, outputs: Sequence[Expr]) -> Recursion | None:
    found = recursion_of(model, outputs)
    return None if found is None else found[0]
