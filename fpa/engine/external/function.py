"""The engine for the user's own function."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np

from fpa.engine.external.engine import ExternalEngine
from fpa.engine.external.processes import Worker, borrowed
from fpa.engine.external.supervision import Fault, Faults, current
from fpa.model.arrays import Floats
from fpa.model.external import PythonFunction
from fpa.model.histories import histories_of
from fpa.model.model import Model
from fpa.model.symbolic import evaluate, substitute
from fpa.spec.errors import InputError
from fpa.spec.expression import symbol

HOPELESS = 10  # faults in a row, with no sound sample before them


class FunctionEngine(ExternalEngine):
    summary = "your Python function, in worker processes"

    def __init__(self, model: Model, system: PythonFunction) -> None:
        super().__init__(model)
        self._system = system
        self._has_worked = False
        held = {c.name: symbol(c.name) / model.grid.dt for c in model.channels if c.impulse}
        forces = dict(zip(model.inputs, substitute(list(model.inputs.values()), held), strict=True))
        self._loads = replace(model, inputs=forces, criteria=())

    def responses(self, u: Floats, filter_states: Floats) -> Floats:
        outputs, times = self._system.outputs, self.model.grid.times
        loads = histories_of(self._loads, u, filter_states).inputs
        parameters = self._parameters(u)

        def request(i: int) -> tuple[object, ...]:
            return (
                outputs,
                times,
                {name: np.array(x[i]) for name, x in loads.items()},
                parameters[i],
            )

        result = np.full((len(u), len(outputs), len(times)), np.nan)
        with closing(self._replies(request, len(u))) as replies:
            for i, (status, value) in enumerate(replies):
                if status == "misfit":
                    raise InputError(
                        f"{self._system.code.function}() {value}",
                        "Return a dict with, for each of `outputs`, one number at each time in t.",
                        ("system", "outputs"),
                    )
                if status == "done":
                    result[i] = value
                if np.isfinite(result[i]).all():
                    self._has_worked = True
                    continue
                cause = str(value) if status == "fault" else _undefined(result[i], outputs, times)
                excess = self.excess_of(*(x[i : i + 1] for x in (u, filter_states, result)))
                self._record(cause, u[i], late=bool((excess > 0).any()))
                if i + 1 >= HOPELESS and not self._has_worked:
                    raise InputError(
                        f"the model failed on each of its first {i + 1} samples; the last {cause}",
                        "Call the function on its own to find out why.",
                        ("system", "file"),
                    )
        return result

    def _parameters(self, u: Floats) -> list[dict[str, float]]:
        formulas = self._system.parameters
        values = evaluate(list(formulas.values()), self.model.parameter_values(u))
        columns = [np.broadcast_to(value, len(u)).tolist() for value in values]
        return [dict(zip(formulas, (c[i] for c in columns), strict=True)) for i in range(len(u))]

    def _record(self, cause: str, u: Floats, late: bool) -> None:
        random = self.model.parameters
        values = {k: float(v[0]) for k, v in random.values(u[None, : len(random)]).items()}
        self._has_worked |= late
        (current().late if late else current().early).add(
            Faults(1, [Fault(cause, u.copy(), values)])
        )

    def _replies(
        self, request: Callable[[int], tuple[object, ...]], count: int
    ) -> Generator[tuple[str, object], None, None]:
        """In order. Closing it ends the calls still under way, which may be hanging."""
        code = self._system.code
        busy: set[Worker] = set()

        def reply(index: int) -> tuple[str, object]:
            with borrowed(code) as worker:
                busy.add(worker)
                try:
                    return worker.ask(request(index), code.timeout)
                finally:
                    busy.discard(worker)

        if current().processes == 1:
            yield from map(reply, range(count))
            return
        executor = ThreadPoolExecutor(current().processes)
        try:
            yield from executor.map(reply, range(count))
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
            for worker in list(busy):
                worker.kill()
            executor.shutdown()


def _undefined(responses: Floats, outputs: Sequence[str], times: Floats) -> str:
    step, output = np.argwhere(~np.isfinite(responses.T))[0]
    return f"returned {responses[output, step]} for '{outputs[output]}' at t = {times[step]:g}"
