"""A stable filter of least phase: a high-pass, a resonator, and any number of bumps and dips.

Its gain falls as 1/omega, like Kanai and Tajimi's, so a push on the noise acts at once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from fpa.model.arrays import Bools, Complexes, Floats
from fpa.model.loads.earthquakes.oscillators import BLOCK, Block
from fpa.model.processes.sections import least_squares
from fpa.spec.expression import Expr, symbol, total


@dataclass(frozen=True, eq=False)
class SoilFilter:
    """gain s^2 (s + corner) N_1 ... N_k / (D_1 ... D_k+2), with s^2 + 2 zeta omega s + omega^2.

    `logs` holds the logarithms of the gain and the corner, then of omega and zeta for D_1, D_2,
    N_1, D_3, N_2, D_4 and so on.
    """

    logs: Floats

    @property
    def order(self) -> int:
        return 2 * int(self.is_pole.sum())

    @property
    def is_pole(self) -> Bools:
        index = np.arange(len(self.logs) // 2 - 1)
        return np.asarray((index == 0) | (index % 2 == 1))

    def _factors(self, omega: Floats) -> tuple[Complexes, Floats, Floats]:
        natural, zeta = np.exp(self.logs[2:]).reshape(-1, 2).T[:, :, None]
        damped = 2 * zeta * natural * omega
        return natural**2 - omega**2 + 1j * damped, natural, damped

    def gain(self, omega: Floats) -> Complexes:
        size, corner = np.exp(self.logs[:2])
        factors = self._factors(omega)[0]
        ratio = factors[~self.is_pole].prod(axis=0) / factors[self.is_pole].prod(axis=0)
        return np.asarray(-size * omega**2 * (1j * omega + corner) * ratio)

    def slopes(self, omega: Floats) -> Floats:
        """(logs, frequencies): the derivatives of the logarithm of |gain|."""
        factors, natural, damped = self._factors(omega)
        signs = np.where(self.is_pole, -1.0, 1.0)[:, None]
        parts = [(signs * change / factors).real for change in (2 * natural**2, 1j * damped)]
        by_factor = np.stack([parts[0] + parts[1], parts[1]], axis=1).reshape(-1, len(omega))
        by_corner = 1 / (1 + (omega / math.exp(self.logs[1])) ** 2)
        return np.vstack([np.ones(len(omega)), by_corner, by_factor])

    @cached_property
    def _chain(self) -> tuple[Floats, Floats]:
        """The frequency and the input gain of each all-pass section, from the slowest up."""
        natural, zeta = np.exp(self.logs[2:]).reshape(-1, 2)[self.is_pole].T
        order = np.argsort(natural)
        return natural[order], np.sqrt(4 * zeta * natural)[order]

    @cached_property
    def state_space(self) -> tuple[Floats, Floats, Floats]:
        """A, b and c, for states that white noise leaves uncorrelated, as regression needs."""
        natural, gains = self._chain
        b, turning = np.zeros(self.order), np.zeros(self.order - 1)
        b[1::2], turning[::2] = gains, natural
        a = np.diag(turning, 1) - np.diag(turning, -1) - np.tril(np.outer(b, b)) + np.diag(b**2 / 2)
        omega = np.geomspace(natural[0] / 10, natural[-1] * 10, 20 * self.order)
        shifted = 1j * omega[:, None, None] * np.eye(self.order) - a
        responses = np.linalg.solve(shifted, b[None, :, None])[..., 0].T
        return a, b, least_squares(responses * omega**0.5, self.gain(omega) * omega**0.5)

    def equations(self, noise: Expr, prefix: str) -> tuple[Expr, dict[str, Expr]]:
        """The output and the states' derivatives: `state_space`, in a few operations a state."""
        states = [symbol(f"{prefix}soil{i + 1}") for i in range(self.order)]
        derivatives: dict[str, Expr] = {}
        for omega, gain, first, second in zip(*self._chain, states[::2], states[1::2], strict=True):
            taken = float(gain / 2) * second
            entering = noise - taken
            derivatives[first.name] = float(omega) * second
            derivatives[second.name] = float(gain) * entering - float(omega) * first
            noise = entering - taken
        weights = self.state_space[2].tolist()
        return total(c * state for c, state in zip(weights, states, strict=True)), derivatives

    def motions(
        self, envelope: Floats, dt: float, parts: int, paths: int, seed: int
    ) -> Iterator[Block]:
        """From rest, under held noise of unit intensity. `envelope` has `parts` samples a step."""
        (a, b, c), size = self.state_space, self.order
        system = np.zeros((size + 1, size + 1))
        system[:size] = np.column_stack([a, b / math.sqrt(dt)])
        step = expm(system * dt / parts)[:size]
        carried, rows = np.eye(size, size + BLOCK), []
        for sample in range(BLOCK * parts):
            rows.append(c @ carried)
            carried = step[:, :size] @ carried
            carried[:, size + sample // parts] += step[:, size]
        shapes, rng = np.array([*rows, c @ carried]), np.random.default_rng(seed)
        amounts = np.zeros((size + BLOCK, paths), np.float32)
        padded = np.pad(envelope, (0, len(shapes)))
        for first in range(0, len(envelope) - 1, BLOCK * parts):
            rng.standard_normal(dtype=np.float32, out=amounts[size:])
            yield padded[first : first + len(shapes), None] * shapes, amounts
            amounts[:size] = carried.astype(np.float32) @ amounts
