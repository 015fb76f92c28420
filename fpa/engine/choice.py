"""Which engine runs a model. Each is imported late but the linear one, which is quick to load."""

from collections.abc import Callable

from fpa.engine.base import Engine
from fpa.engine.linear.engine import linear_engine
from fpa.model.arrays import Floats, Ints
from fpa.model.external import ImpulseResponses, PythonFunction
from fpa.model.model import Model
from fpa.spec.errors import InputError

MOST_OPERATIONS = 150_000  # in compiled equations; a rule of thumb, as compiling grows with them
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
    if (operations := model.operations) > MOST_OPERATIONS:
        raise InputError(
            f"the equations are nonlinear or have random coefficients, and their {operations:,} "
            f"operations are more than the limit of {MOST_OPERATIONS:,}",
            "Keep fewer modes, springs or criteria, or use a Python model.",
            ("system",),
        )
    from fpa.engine.compiled.engine import CompiledEngine

    return CompiledEngine.of(model, substeps or 1)


def compiled_engine(
    model: Model,
    steps: Ints,
    substeps: int | None,
    charge: Callable[[int], None],
    budget: float,
    earlier: Engine,
) -> tuple[Model, Engine, str | None]:
    """The model, marked if it is stiff; its engine; and any objection to the integration."""
    if model.external is not None:
        raise TypeError("a model without equations cannot be compiled")
    from fpa.engine.compiled.engine import CompiledEngine
    from fpa.engine.compiled.method import tuned_engine
    from fpa.engine.compiled.substeps import PATHS

    if substeps is not None:
        return model, CompiledEngine.of(model, substeps, earlier), None
    paths = int(max(4, min(PATHS, budget / BUDGET_PER_TEST_PATH)))
    engine, objection = tuned_engine(model, steps, charge, paths, earlier)
    return model.marked_stiff(engine.model.is_stiff), engine, objection


def instability(
    engine: Engine, u: Floats, steps: Ints, charge: Callable[[int], None]
) -> tuple[bool, str | None]:
    """Whether the outputs of these paths chatter, and an objection if no substeps would cure it."""
    from fpa.engine.compiled.engine import CompiledEngine
    from fpa.engine.compiled.stability import lasting_fault, unrest

    assert isinstance(engine, CompiledEngine)
    charge(2 * len(u))
    found = unrest(engine, u, steps)
    return found.in_outputs, lasting_fault(engine, u, steps, found, charge)
