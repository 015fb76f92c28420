"""A linear structure in modal coordinates, with the forces that act on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fpa.model.arrays import Floats
from fpa.model.systems.modes import Modes
from fpa.model.systems.outputs import Outputs
from fpa.model.systems.setting import state
from fpa.model.systems.terms import combination
from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, Expr, call

ROUNDING = 1e-7  # of the largest entry
ENOUGH = 0.9  # of the mass or the static deflection, as seismic codes ask of the modes kept


@dataclass(frozen=True)
class Action:
    """`size` times a pattern of forces or, at the base, of displacements."""

    name: str
    size: Expr
    pattern: Floats


class ModalStructure:
    """Add every action first; then ask for equations and outputs."""

    def __init__(self, modes: Modes, mass: sparse.csr_array, stiffening: Expr = ONE) -> None:
        """`stiffening` multiplies the stiffness that the modes were found for."""
        self.modes = modes
        self.mass = mass
        self.stiffening = stiffening
        numbers = range(1, len(modes.omegas) + 1)
        self.coordinates = [state(f"mode_{i}") for i in numbers]
        self.rates = [state(f"mode_rate_{i}") for i in numbers]
        self.omegas = [call("sqrt", stiffening) * omega for omega in modes.omegas.tolist()]
        self.damping_forces: list[Expr] = []  # by mode
        self.forces: list[Action] = []
        self.base: list[Action] = []

    def damp(self, factors: Sequence[Expr]) -> None:
        self.damping_forces = [c * rate for c, rate in zip(factors, self.rates, strict=True)]

    def unit(self, index: int) -> Floats:
        return np.eye(1, len(self.modes.shapes), index).ravel()

    def derivatives(self) -> dict[str, Expr]:
        found = {}
        ground = [action.size for action in self.base]
        for i, (coordinate, rate) in enumerate(zip(self.coordinates, self.rates, strict=True)):
            found[coordinate.name] = rate
            found[rate.name] = self._absolute[i] - combination(self._participation[i], ground)
        return found

    def displacement(self, weights: Floats) -> Expr:
        """Of a weighted sum of the degrees of freedom, relative to the base."""
        local = combination(weights @ self._local, [force.size for force in self.forces])
        return self.modal_sum(weights, self.coordinates) + local / self.stiffening

    def modal_sum(self, weights: Floats, terms: Sequence[Expr]) -> Expr:
        used = np.flatnonzero(weights)
        return combination(weights[used] @ self.modes.shapes[used], terms)

    def velocity(self, index: int) -> Expr:
        self._refuse_forced_massless(index)
        return combination(self.modes.shapes[index], self.rates)

    def acceleration(self, index: int) -> Expr:
        """Absolute. The modes left out move with the base."""
        self._refuse_forced_massless(index)
        rigid = combination(self._left_out[index], [action.size for action in self.base])
        return combination(self.modes.shapes[index], self._absolute) + rigid

    def outputs(self, labels: Sequence[object], indices: Sequence[int]) -> Outputs:
        found = Outputs()
        found.add_family("displacement", labels, lambda i: self.displacement(self.unit(indices[i])))
        found.add_family("velocity", labels, lambda i: self.velocity(indices[i]))
        found.add_family("acceleration", labels, lambda i: self.acceleration(indices[i]))
        return found

    def truncation_warnings(self) -> tuple[str, ...]:
        modes = self.modes
        if modes.complete:
            return ()
        shares = {}
        for action, factors in zip(self.base, self._participation.T, strict=True):
            moved = action.pattern @ (self.mass @ action.pattern)
            shares[f"mass that {action.name} moves"] = factors @ factors / moved if moved else 1.0
        for action, local in zip(self.forces, self._local.T, strict=True):
            if modes.deflection is not None and action.pattern.any():
                kept = np.sum((action.pattern @ modes.shapes / modes.omegas) ** 2)
                whole = action.pattern @ modes.deflection(action.pattern)
                share = (kept + action.pattern @ local) / whole
                shares[f"static deflection under {action.name}"] = share
        worst = min(shares, key=shares.__getitem__, default=None)
        if worst is None or shares[worst] >= ENOUGH:
            return ()
        return (
            f"The modes kept hold only {100 * shares[worst]:.0f}% of the {worst}, so the response "
            "may be too small. Raise `system.modes` until the estimate settles.",
        )

    @cached_property
    def _absolute(self) -> list[Expr]:
        """Each mode's acceleration, less that which the base imposes."""
        loading = self.modes.shapes.T @ self._patterns(self.forces)
        sizes = [force.size for force in self.forces]
        return [
            combination(loading[i], sizes) - self.damping_forces[i] - omega * omega * coordinate
            for i, (omega, coordinate) in enumerate(zip(self.omegas, self.coordinates, strict=True))
        ]

    @cached_property
    def _participation(self) -> Floats:
        factors: Floats = self.modes.shapes.T @ (self.mass @ self._patterns(self.base))
        return factors

    @cached_property
    def _left_out(self) -> Floats:
        influence = self._patterns(self.base)
        rest = influence - self.modes.shapes @ self._participation
        return np.where(np.abs(rest) > ROUNDING * np.abs(influence).max(axis=0), rest, 0.0)

    @cached_property
    def _local(self) -> Floats:
        patterns = self._patterns(self.forces)
        return self.modes.local_deflection(patterns) if self.forces else patterns

    def _patterns(self, actions: Sequence[Action]) -> Floats:
        return np.reshape([a.pattern for a in actions], (len(actions), len(self.modes.shapes))).T

    def _refuse_forced_massless(self, index: int) -> None:
        if self._local[index].any():
            raise InputError(
                f"degree of freedom {index + 1} has no mass and follows a force at once, so it "
                "has no velocity or acceleration",
                "Give it a mass, or use its displacement.",
            )
