"""The engine for the user's own function."""

import hashlib
import time
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from fpa.engine.external.engine import ExternalEngine
from fpa.engine.external.store import Response, call_key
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
        code = system.code
        identity = code.main, code.function, code.files, system.outputs, tuple(forces), model.grid
        self._digest = hashlib.sha256(repr((*identity, code.timeout)).encode()).digest()

    def loads(self, u: Floats, filter_states: Floats) -> dict[str, Floats]:
        """What the function is given: (paths, steps + 1) for each input."""
        return histories_of(self._loads, u, filter_states).inputs

    def responses(self, u: Floats, filter_states: Floats) -> Floats:
        outputs, times = self._system.outputs, self.model.grid.times
        result = np.full((len(u), len(outputs), len(times)), np.nan)
        with closing(self._in_order(u, filter_states)) as responses:
            for i, response in enumerate(responses):
                if not isinstance(response, str):
                    result[i] = response
                if np.isfinite(result[i]).all():
                    self._has_worked = True
                    continue
                cause = (
                    response if isinstance(response, str) else _undefined(response, outputs, times)
                )
                excess = self.excess_of(*(x[i : i + 1] for x in (u, filter_states, result)))
                self._record(cause, u[i], late=bool((excess > 0).any()))
                if i + 1 >= HOPELESS and not self._has_worked:
                    raise InputError(
                        f"the model failed on each of its first {i + 1} samples; the last {cause}",
                        "Call the function on its own to find out why.",
                        ("system", "file"),
                    )
        return result

    def _in_order(self, u: Floats, filter_states: Floats) -> Generator[Response, None, None]:
        """Each path's response: from the store, or else from a call, which the store then keeps."""
        supervision, by_name = current(), self.loads(u, filter_states)
        loads = np.ascontiguousarray(np.stack(list(by_name.values()), axis=1))
        parameters, times = self._parameters(u), self.model.grid.times
        keys = [call_key(self._digest, *each) for each in zip(loads, parameters, strict=True)]
        known = {key: supervision.store.get(key) for key in keys}
        new = list({key: i for i, key in enumerate(keys) if known[key] is None}.values())
        requests = [
            (self._system.outputs, times, dict(zip(by_name, loads[i], strict=True)), parameters[i])
            for i in new
        ]
        started = time.monotonic()
        with closing(supervision.caller.replies(self._system.code, requests)) as replies:
            for key in keys:
                while (response := known[key]) is None:
                    index, (status, value) = next(replies)
                    if status == "misfit":
                        raise self._misfit(value)
                    known[keys[new[index]]] = value
                    supervision.store.put(keys[new[index]], value)
                yield response
        if new:
            supervision.pace.seconds = (time.monotonic() - started) / len(new)

    def _misfit(self, fault: str) -> InputError:
        return InputError(
            f"{self._system.code.function}() {fault}",
            "Return a dict with, for each of `outputs`, one number at each time in t.",
            ("system", "outputs"),
        )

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


def _undefined(responses: Floats, outputs: Sequence[str], times: Floats) -> str:
    step, output = np.argwhere(~np.isfinite(responses.T))[0]
    return f"returned {responses[output, step]} for '{outputs[output]}' at t = {times[step]:g}"
