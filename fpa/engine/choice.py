"""Which engine runs a model. Each is imported late but the linear one, which is quick to load."""

from collections.abc import Callable

from fpa.engine.base import Engine
from fpa.engine.linear.engine import linear_engine
from fpa.model.arrays import Ints
from fpa.model.external import ImpulseResponses, PythonFunction
from fpa.model.model import Model

BUDGET_PER_TEST_PATH = 50


def choose_engine(model: Model, substeps: int | None) -> Engine:
    if isinstance(model.external, PythonFunction):
        from fpa.engine.external.function import FunctionEngine

        return FunctionEngine(model, model.external)
    if isinstance(model.external, ImpulseResponses):
        from fpa.engine.external.convolution import convolution_engine

        return convolution_engine(model, model.external)
    if linear := linear_engine(model):
        return linear
    from fpa.engine.compiled.engine import CompiledEngine

    return CompiledEngine.of(model, substeps or 1)


def compiled_engine(
    model: Model, steps: Ints, substeps: int | None, charge: Callable[[int], None], budget: float
) -> tuple[Engine, bool]:
    """The engine with its substeps, and whether they are known or stated to be enough."""
    if model.external is not None:
        raise TypeError("a model without equations cannot be compiled")
    from fpa.engine.compiled.engine import CompiledEngine
    from fpa.engine.compiled.substeps import PATHS, choose_substeps

    engine = CompiledEngine.of(model, substeps or 1)
    if substeps is not None:
        return engine, True
    paths = int(max(4, min(PATHS, budget / BUDGET_PER_TEST_PATH)))
    chosen, settled = choose_substeps(engine, steps, charge, paths)
    return engine.with_substeps(chosen), settled
