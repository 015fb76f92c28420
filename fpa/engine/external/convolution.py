"""Run a system of impulse responses by FFT convolution."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import fft

from fpa.engine.base import Engine, chunks
from fpa.engine.external.engine import ExternalEngine
from fpa.engine.external.filters import linear_loads
from fpa.engine.external.probes import with_probes
from fpa.engine.linear.engine import LinearEngine, distinct_responses
from fpa.engine.linear.recursion import Recursion
from fpa.model.arrays import Floats, Ints
from fpa.model.external import ImpulseResponses, response
from fpa.model.model import Model
from fpa.model.symbolic import CONSTANT, affine, with_constants
from fpa.spec.expression import ZERO, symbol


class Kernel:
    def __init__(self, values: Floats) -> None:
        self.values = values  # (outputs, probes, steps + 1)
        self._length = fft.next_fast_len(2 * values.shape[2], real=True)

    @cached_property
    def _spectra(self) -> Floats:
        spectra: Floats = fft.rfft(self.values, self._length).transpose(2, 1, 0).copy()
        return spectra

    def applied(self, probes: Floats) -> Floats:
        """(paths, probes, steps + 1) to (paths, outputs, steps + 1)."""
        outputs, count, times = self.values.shape
        result = np.empty((len(probes), outputs, times))
        for part in chunks(len(probes), 2 * (outputs + count) * self._length):
            product = fft.rfft(probes[part], self._length).transpose(2, 0, 1) @ self._spectra
            result[part] = fft.irfft(product.transpose(1, 2, 0), self._length)[..., :times]
        return result


class ConvolutionEngine(ExternalEngine):
    """For any load and any criteria."""

    summary = "convolution with impulse responses, without gradients"

    def __init__(self, model: Model, kernel: Kernel) -> None:
        super().__init__(model)
        self._kernel = kernel

    def responses(self, u: Floats, filter_states: Floats) -> Floats:
        first = filter_states.shape[1] - self._kernel.values.shape[1]
        return self._kernel.applied(filter_states[:, first:])


class Convolution:
    """The operator for linear loads and criteria.

    The outputs of `loads` are the probes, then the part of each output that skips the system.
    """

    def __init__(self, loads: Recursion, kernel: Kernel) -> None:
        self._loads = loads
        self._kernel = kernel
        self._probes = kernel.values.shape[1]

    def respond(self, drives: Floats) -> Floats:
        return self._convolved(self._loads.respond(drives))

    def deviation(self, drives: Floats) -> Floats:
        return self._convolved(self._loads.deviation(drives))

    def _convolved(self, signals: Floats) -> Floats:
        return self._kernel.applied(signals[:, : self._probes]) + signals[:, self._probes :]

    def influence(self, output: Ints, step: Ints) -> Floats:
        loads, n = self._loads, len(self._loads.initial)
        result = np.zeros((loads.steps, len(loads.white), len(step)))
        adjoint = np.zeros((n, len(step)))
        for k in range(int(step.max()), -1, -1):
            read = loads.output.at(k)
            weights = self._kernel.values[output, :, np.maximum(step - k, 0)] * (step >= k)[:, None]
            direct = read[self._probes + output] * (step == k)[:, None]
            seed = (weights @ read[: self._probes] + direct).T
            if k == 0:
                result[0] += seed[n:-1] * ~loads.white[:, None]
                break
            earlier = loads.step.at(k - 1).T @ (adjoint + seed[:n])
            result[k - 1], adjoint = seed[n:-1] + earlier[n:-1], earlier[:n]
        return result.transpose(2, 1, 0)

    def white_moments(self) -> tuple[Floats, Floats]:
        variance, lagged = np.zeros((2, len(self._kernel.values), self._loads.steps + 1))
        for unit in self._unit_responses():
            variance += np.einsum("pok,pok->ok", unit, unit)
            lagged[:, 1:] += np.einsum("pok,pok->ok", unit[..., 1:], unit[..., :-1])
        if self._is_steady:
            return variance.cumsum(axis=1), lagged.cumsum(axis=1)
        return variance, lagged

    @property
    def _is_steady(self) -> bool:
        """Whether a later drive has the same effect later; a mean that varies does not count."""
        loads = self._loads
        mean_column = len(loads.initial) + len(loads.white)
        return {*loads.step.columns, *loads.output.columns} <= {mean_column}

    def _unit_responses(self) -> Iterator[Floats]:
        """To each white drive; in a steady system, to those of the first step alone."""
        loads = self._loads
        per_path = (len(loads.output.constant) + len(loads.white)) * loads.steps
        for channel in np.flatnonzero(loads.white):
            for part in chunks(1 if self._is_steady else loads.steps, per_path):
                drives = np.zeros((part.stop - part.start, len(loads.white), loads.steps))
                drives[:, channel, part] = np.eye(len(drives))
                yield self.deviation(drives)


def convolution_engine(model: Model, system: ImpulseResponses) -> Engine:
    probed, kernel = with_probes(model, system)
    general = ConvolutionEngine(probed, Kernel(kernel))
    names = [response(name).name for name in system.outputs]
    wanted = with_constants(distinct_responses(model), model.constants)
    forms = [form for form in affine(wanted, set(names)) if form is not None]
    factors = [[form.get(name, ZERO) for name in names] for form in forms]
    if len(forms) < len(wanted) or not all(f.is_number() for row in factors for f in row):
        return general
    probes = [symbol(name) for name in probed.states[len(model.states) :]]
    loads = linear_loads(probed, [*probes, *(form.get(CONSTANT, ZERO) for form in forms)])
    if loads is None:
        return general
    mixed = np.tensordot([[factor.value for factor in row] for row in factors], kernel, 1)
    engine = LinearEngine(model, Convolution(loads, Kernel(mixed)), general.histories)
    engine.summary = "linear, by convolution with impulse responses"
    return engine
