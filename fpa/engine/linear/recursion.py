"""A linear system as an exact recursion, with its transpose and its covariances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fpa.engine.linear.transition import transition
from fpa.engine.linear.varying import Coefficients, Varying
from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.model import Model
from fpa.model.symbolic import CONSTANT, Affine, affine, are_affine, evaluate, with_constants
from fpa.spec.expression import Expr, names_in


@dataclass(frozen=True)
class Recursion:
    """With s = (states, drives, 1): the next states are `step` s, and the outputs `output` s."""

    step: Varying
    output: Varying
    initial: Floats
    white: Bools
    steps: int

    def respond(self, drives: Floats) -> Floats:
        """(paths, channels, steps) to (paths, outputs, steps + 1)."""
        result = np.empty((self.steps + 1, len(self.output.constant), len(drives)))
        with np.errstate(over="ignore", invalid="ignore"):
            for k, vector in enumerate(self._vectors(drives, offset=1.0)):
                np.matmul(self.output.at(k), vector, out=result[k])
        return result.transpose(2, 1, 0)

    def deviation(self, drives: Floats) -> Floats:
        """The response to the drives alone, without initial conditions or fixed loads."""
        result = np.empty((self.steps + 1, len(self.output.constant), len(drives)))
        for k, vector in enumerate(self._vectors(drives, offset=0.0)):
            np.matmul(self.output.at(k), vector, out=result[k])
        return result.transpose(2, 1, 0)

    def states(self, drives: Floats) -> Floats:
        history = np.empty((self.steps + 1, len(self.initial), len(drives)))
        with np.errstate(over="ignore", invalid="ignore"):
            for k, vector in enumerate(self._vectors(drives, offset=1.0)):
                history[k] = vector[: len(self.initial)]
        return history.transpose(2, 1, 0)

    def _vectors(self, drives: Floats, offset: float) -> Iterator[Floats]:
        n = len(self.initial)
        by_step = np.ascontiguousarray(drives.transpose(2, 1, 0))
        vector = np.full((n + len(self.white) + 1, len(drives)), offset)
        vector[:n] *= self.initial[:, None]
        vector[n:-1] = by_step[0] * ~self.white[:, None]
        yield vector
        for k in range(self.steps):
            vector[n:-1] = by_step[k]
            vector[:n] = self.step.times(k, vector)
            yield vector

    def influence(self, output: Ints, step: Ints) -> Floats:
        """(paths, channels, steps): the effect of each drive on one output at one step.

        This is the impulse response, read backwards from that step.
        """
        n = len(self.initial)
        result = np.zeros((self.steps, len(self.white), len(step)))
        adjoint = np.zeros((n + len(self.white) + 1, len(step)))
        starts = set(step.tolist())
        for k in range(int(step.max()), -1, -1):
            if k in starts:
                adjoint[:, step == k] += self.output.at(k)[output[step == k]].T
            if k == 0:
                result[0] += adjoint[n:-1] * ~self.white[:, None]
                break
            earlier = self.step.transposed_times(k - 1, adjoint[:n])
            result[k - 1] = adjoint[n:-1] + earlier[n:-1]
            adjoint[:n], adjoint[n:] = earlier[:n], 0.0
        return result.transpose(2, 1, 0)

    def white_moments(self) -> tuple[Floats, Floats]:
        """Due to the white channels: each output's variance, and its lag-one covariance."""
        n, outputs = len(self.initial), len(self.output.constant)
        noise = n + np.flatnonzero(self.white)
        if not (len(self.step.columns) or len(self.output.columns)):
            return self._moments_by_impulses(noise)
        variance, lagged = np.zeros((2, self.steps + 1, outputs))
        # Covariances of s with the states, and with the outputs; new noise has none with either.
        with_states, with_output = (np.zeros((n + len(self.white) + 1, m)) for m in (n, outputs))
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(self.steps):
                enter, output = self.step.in_columns(k, noise), self.output.at(k + 1)
                read, direct = output[:, :n], output[:, noise]
                lagged[k + 1] = np.vecdot(read, self.step.times(k, with_output).T)
                with_states[:n], with_states[noise] = self.step.times(k, with_states).T, enter.T
                with_states[:n], with_states[noise] = self.step.times(k, with_states), 0.0
                with_output[:n] = with_states[:n] @ read.T + enter @ direct.T
                variance[k + 1] = np.vecdot(read, with_output[:n].T)
                variance[k + 1] += np.vecdot(direct, read @ enter + direct)
        return variance.T, lagged.T

    def _moments_by_impulses(self, noise: Ints) -> tuple[Floats, Floats]:
        """With constant matrices: sums over the impulse responses, at n^2 a step and not n^3."""
        n, output = len(self.initial), self.output.constant
        variance, lagged = np.zeros((2, self.steps + 1, len(output)))
        vectors, earlier = np.eye(output.shape[1])[:, noise], np.zeros((len(output), len(noise)))
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(1, self.steps + 1):
                vectors[:n] = self.step.times(0, vectors)
                response = output @ vectors
                variance[k], lagged[k] = np.vecdot(response, response), np.vecdot(response, earlier)
                vectors[n:], earlier = 0.0, response
            return variance.cumsum(axis=0, out=variance).T, lagged.cumsum(axis=0, out=lagged).T


def recursion_of(model: Model, outputs: Sequence[Expr]) -> tuple[Recursion, list[int]] | None:
    """The recursion for these outputs and the states that it keeps, or None if not linear.

    Parameter values count: a cubic term times zero is no nonlinearity.
    """
    if model.nonsmooth:
        return None
    count = len(model.states)
    inputs = list(model.inputs.values())
    everything = [*model.rates, *model.jumps, *model.initial, *inputs, *outputs]
    folded = with_constants(everything, model.constants)
    rates, jumps, initial = (folded[i * count : (i + 1) * count] for i in range(3))
    kept = _needed_states(model.states, rates, jumps, folded[3 * count :])
    rates, jumps, initial = ([group[i] for i in kept] for group in (rates, jumps, initial))
    observed = folded[len(folded) - len(outputs) :]
    if set(names_in(*rates, *jumps, *initial, *observed)) & set(model.parameters.names):
        return None
    names = [*(model.states[i] for i in kept), *(c.name for c in model.channels), CONSTANT]
    if not all(are_affine(formulas := [*rates, *jumps, *observed], names)):
        return None
    forms = [form for form in affine(formulas, names) if form is not None]
    n, grid = len(kept), model.grid
    flow = transition(Coefficients(forms[:n], names, rows=len(names)), grid)
    if flow is None:
        return None
    step = _after_jumps(flow, forms[n : 2 * n], names, model)
    output = Coefficients(forms[2 * n :], names).sampled(grid.times, np.sign(grid.times))
    if not (step.is_finite() and output.is_finite()):
        return None
    white = np.array([channel.white for channel in model.channels], dtype=bool)
    return Recursion(step, output, np.array(evaluate(initial, {})), white, grid.steps), kept


def _needed_states(
    states: Sequence[str], rates: list[Expr], jumps: list[Expr], roots: list[Expr]
) -> list[int]:
    index = {name: i for i, name in enumerate(states)}
    needed: set[int] = set()
    while found := {index[name] for name in names_in(*roots) if name in index} - needed:
        needed |= found
        roots = [group[i] for group in (rates, jumps) for i in found]
    return sorted(needed)


def _after_jumps(flow: Varying, jumps: list[Affine], names: list[str], model: Model) -> Varying:
    n = len(jumps)
    carry, changes = flow.constant[:n], flow.changes[:, :n]
    jump = Coefficients(jumps, names, rows=len(names))
    kicked = np.flatnonzero((jump.constant != 0).any(axis=0) | jump.varies.any(axis=0))
    columns = np.union1d(flow.columns, kicked if len(flow.columns) else jump.columns)
    result = np.zeros((model.grid.steps, n, len(columns)))
    result[:, :, columns.searchsorted(flow.columns)] = changes
    if len(kicked):
        varying = jump.sampled(model.grid.times[:-1], 0.0)
        result[:, :, columns.searchsorted(jump.columns)] += (
            carry @ varying.changes + changes @ varying.changes[:, flow.columns]
        )
        result += changes @ jump.constant[np.ix_(flow.columns, columns)]
    return Varying(carry + carry @ jump.constant, columns, result)
