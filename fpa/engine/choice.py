"""Which engine runs a model. The compiled one is imported late: linear runs never need it."""

from collections.abc import Callable

from fpa.engine.base import Engine
from fpa.engine.linear.engine import linear_engine
from fpa.model.arrays import Ints
from fpa.model.model import Model

BUDGET_PER_TEST_PATH = 50


def choose_engine(model: Model, substeps: int | None) -> Engine:
    if linear := linear_engine(model):
        return linear
    from fpa.engine.compiled.engine import CompiledEngine

    return CompiledEngine.of(model, substeps or 1)


def compiled_engine(
    model: Model, steps: Ints, substeps: int | None, charge: Callable[[int], None], budget: float
) -> tuple[Engine, bool]:
    """The engine with its substeps, and whether they are known or stated to be enough."""
    from fpa.engine.compiled.engine import CompiledEngine
    from fpa.engine.compiled.substeps import PATHS, choose_substeps

    engine = CompiledEngine.of(model, substeps or 1)
    if substeps is not None:
        return engine, True
    paths = int(max(4, min(PATHS, budget / BUDGET_PER_TEST_PATH)))
    chosen, settled = choose_substeps(engine, steps, charge, paths)
    return engine.with_substeps(chosen), settled
