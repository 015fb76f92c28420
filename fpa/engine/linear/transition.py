"""The matrices that carry (states, drives, 1) over each step of a linear system."""

import math

import numpy as np
from scipy.linalg import expm

from fpa.engine.linear.varying import Coefficients, Varying
from fpa.model.arrays import Bools, Floats
from fpa.model.grid import Grid

NODES = 8  # a polynomial through these follows an envelope over one step to rounding error
FASTEST_INTERPOLATED = 3.0  # radians per step
MAX_STORED = 30_000_000
MAGNUS_ANGLE = 0.25  # radians per substep
MAX_MAGNUS_SUBSTEPS = 64
PHASES = (np.polynomial.legendre.leggauss(NODES)[0] + 1) / 2
PROBES = (np.arange(16) + 0.5) / 16
UNRESOLVED = 1e-4  # of a coefficient's mean size
MAX_PIECES = 128
MAX_ALL_PIECES = 1_000_000


def transition(flow: Coefficients, grid: Grid) -> Varying | None:
    """None when the coefficients vary so widely that a matrix per step would not fit."""
    size = len(flow.constant)
    if not np.isfinite(flow.constant).all():
        return None
    if not flow.varies.any():
        return Varying(expm(flow.constant * grid.dt), flow.columns, np.zeros((grid.steps, size, 0)))
    pieces = _pieces(flow, grid)
    feeding = _upstream(flow.varies.sum(axis=0) > 0, (flow.constant != 0) | flow.varies)
    fastest = _spectral_radius(flow.constant[np.ix_(feeding, feeding)])
    if not flow.varies[feeding].any() and fastest * grid.dt <= FASTEST_INTERPOLATED:
        return _modulated(flow, feeding, grid, pieces)
    return _magnus(flow, grid, pieces) if grid.steps * size**2 <= MAX_STORED else None


def _pieces(flow: Coefficients, grid: Grid) -> int:
    """Into how many pieces to cut each step, for coefficients that swing or jump within one."""
    interpolation = np.vander(PROBES, NODES) @ np.linalg.inv(np.vander(PHASES))
    rough, pieces = grid.times[:-1], 1
    size = sum(np.abs(flow.block(rough + p * grid.dt, p)).sum(axis=0) for p in PROBES) / len(PROBES)
    while 2 * pieces <= min(MAX_PIECES, MAX_ALL_PIECES / grid.steps):
        error = np.zeros((len(rough), len(flow.rows), len(flow.columns)))
        for piece in range(pieces):
            nodes, probes = ((piece + points) / pieces for points in (PHASES, PROBES))
            known = np.array([flow.block(rough + phase * grid.dt, phase) for phase in nodes])
            for weights, phase in zip(interpolation, probes, strict=True):
                actual = flow.block(rough + phase * grid.dt, phase)
                with np.errstate(invalid="ignore"):
                    error += np.abs(actual - np.tensordot(weights, known, 1)) / len(PROBES) / pieces
        if not (error.sum(axis=0) > UNRESOLVED * size).any():
            break
        rough = rough[(error > 0.1 * UNRESOLVED * size / grid.steps).any(axis=(1, 2))]
        pieces *= 2
    return pieces


def _upstream(marked: Bools, uses: Bools) -> Bools:
    """The marked variables and all that they depend on."""
    while (grown := marked | uses[marked].any(axis=0)).sum() > marked.sum():
        marked = grown
    return marked


def _spectral_radius(matrix: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def _modulated(flow: Coefficients, feeding: Bools, grid: Grid, pieces: int) -> Varying:
    """Envelopes: no signal passes two varying coefficients, so first-order perturbation is exact.

    The modulated signal is interpolated over each piece, and the system's response to each power
    of time comes from one matrix exponential, however stiff the system is.
    """
    size, rows, h = len(flow.constant), len(flow.rows), grid.dt / pieces
    chain = np.zeros((size + NODES * rows,) * 2)
    chain[:size, :size] = flow.constant * h
    chain[flow.rows, size + np.arange(rows)] = h
    chain[size:-rows, size + rows :] = np.eye((NODES - 1) * rows)
    response = expm(chain)[:size]
    taylor = np.vander(PHASES, increasing=True) / [math.factorial(n) for n in range(NODES)]
    by_power = response[:, size:].reshape(size, NODES, rows)
    by_node = np.einsum("ipr,pq->qir", by_power, np.linalg.inv(taylor))
    columns = np.flatnonzero(feeding)
    upstream = flow.constant[np.ix_(columns, columns)] * grid.dt
    changes = np.zeros((grid.steps, size, len(columns)))
    onward = np.eye(size)  # from the end of a piece to the end of the step
    for piece in reversed(range(pieces)):
        for weight, phase in zip(onward @ by_node, (piece + PHASES) / pieces, strict=True):
            signal = expm(upstream * phase)[columns.searchsorted(flow.columns)]
            pushes = flow.block(grid.times[:-1] + phase * grid.dt, phase) @ signal
            changes += np.tensordot(weight, pushes, (1, 1)).swapaxes(0, 1)
        onward = onward @ response[:, :size]
    return Varying(onward, columns, changes)


def _magnus(flow: Coefficients, grid: Grid, pieces: int) -> Varying | None:
    """Any other variation in time: the fourth-order Magnus method on short substeps."""
    size = len(flow.constant)

    def matrices(phase: float) -> Floats:
        varying = flow.sampled(grid.times[:-1] + phase * grid.dt, phase)
        result = np.repeat(flow.constant[None], grid.steps, axis=0)
        result[:, :, varying.columns] += varying.changes
        return result

    middle = matrices(0.5)
    if not np.isfinite(middle).all():
        return None
    substeps = max(4 * pieces, math.ceil(_spectral_radius(middle) * grid.dt / MAGNUS_ANGLE))
    if substeps > MAX_MAGNUS_SUBSTEPS:
        return None
    h, gauss = grid.dt / substeps, math.sqrt(3) / 6
    product = np.eye(size)
    for j in range(substeps):
        early, late = (matrices((j + 0.5 + offset) / substeps) for offset in (-gauss, gauss))
        commutator = late @ early - early @ late
        product = expm(h / 2 * (early + late) + gauss / 2 * h**2 * commutator) @ product
    return Varying(np.zeros((size, size)), np.arange(size), product)
