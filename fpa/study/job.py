"""A run or a sweep that has been checked and is ready to start."""

import secrets
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Generic, TypeVar

from threadpoolctl import ThreadpoolController

from fpa.model.external import PythonFunction
from fpa.results.types import Result, Sweep
from fpa.solvers.context import Context, Journal, Pool, SerialPool
from fpa.study.execution.memory import explaining_memory
from fpa.study.execution.threads import sharing_set_up
from fpa.study.plan import Plan

Finished = TypeVar("Finished", bound=Result | Sweep, covariant=True)
Reporter = Callable[[str, float | None], None]

FEW = 4  # of a size that is not worth reducing (rule of thumb)


@dataclass(frozen=True)
class Job(Generic[Finished]):
    """`work` gets the seed, pool, journal and reporter, with the plan's goal and options."""

    plan: Plan
    work: Callable[[Context], Finished]
    request: str  # what is asked besides the problem file; --resume refuses another

    def run(
        self, seed: int, pool: Pool, journal: Journal | None = None, report: Reporter | None = None
    ) -> Finished:
        context = Context(seed, self.plan.goal, self.plan.options, pool, journal or Journal())
        advice = what_to_reduce(self.plan, pool)
        # One thread per batch: BLAS would oversubscribe the cores, and its sums vary with threads.
        blas = _thread_pools(len(sys.modules))
        with (
            self.plan.document.locating(),
            blas.limit(limits=1),
            explaining_memory(advice),
            sharing_set_up(pool),
        ):
            context = replace(context, report=report) if report else context
            if isinstance(self.plan.problem.model.external, PythonFunction):
                from fpa.study.execution.supervise import run_supervised

                return run_supervised(self.work, context, self.plan.budget)
            return self.work(context)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding them takes milliseconds, and only an import can bring a new one."""
    return ThreadpoolController()


def what_to_reduce(plan: Plan, pool: Pool) -> str:
    """The sizes that memory grows with. The number of samples is not among them."""
    model = plan.problem.model
    sizes = {
        "criteria in `failure`": len(model.criteria),
        "inputs": len(model.inputs),
        "states": len(model.states),
        "random parameters": len(model.parameters.stated),
    }
    parts = [f"the {count:,} {what}" for what, count in sizes.items() if count > FEW]
    if not plan.document.spec.is_static:
        steps = f"{model.grid.steps:,} steps" if plan.storm is None else "steps"
        parts.insert(0, f"the {steps} (a larger `time.dt` or a shorter `time.duration`)")
    if not isinstance(pool, SerialPool):
        parts.append("the batches that run at once (--workers)")
    return f"Reduce {', or '.join(parts)}" if parts else "Close other programs"


def seed_of(plan: Plan) -> int:
    seed = plan.document.spec.solver.seed
    return secrets.randbelow(2**32) if seed is None else seed
