"""Masses in a row, each tied by a spring to the one below, and the first to the ground."""

from collections.abc import Mapping, Sequence

from fpa.model.scope import Scope
from fpa.model.systems.outputs import Outputs
from fpa.model.systems.setting import state
from fpa.model.systems.springs import Element, build_springs
from fpa.spec.errors import InputError, suggestion
from fpa.spec.expression import ZERO, Expr
from fpa.spec.laws import Nonlinearities


class Chain:
    """Motion is relative to the ground. `suffixes` tell the states of the masses apart."""

    def __init__(
        self,
        laws: Nonlinearities,
        stiffness: Sequence[Expr],
        dashpots: Sequence[Expr],
        suffixes: Sequence[str],
        scope: Scope,
    ) -> None:
        self.displacement = [state(f"displacement{suffix}") for suffix in suffixes]
        self.velocity = [state(f"velocity{suffix}") for suffix in suffixes]
        self.drift = differences(self.displacement)
        self.drift_rate = differences(self.velocity)
        rows = zip(stiffness, dashpots, self.drift, self.drift_rate, suffixes, strict=True)
        self.springs = build_springs(laws, [Element(*row) for row in rows], scope)
        self.shear = [spring.force for spring in self.springs]

    def add_outputs_of_laws(self, outputs: Outputs) -> None:
        for spring in self.springs:
            for name, value in spring.outputs.items():
                outputs.add(name, value)

    def accelerations(self, masses: Sequence[Expr], forces: Sequence[Expr]) -> list[Expr]:
        """Absolute, so the base acceleration has no part in them."""
        parts = zip(forces, on_masses(self.shear), masses, strict=True)
        return [(force - resistance) / mass for force, resistance, mass in parts]

    def derivatives(self, accelerations: Sequence[Expr], base: Expr) -> dict[str, Expr]:
        found: dict[str, Expr] = {}
        for i, spring in enumerate(self.springs):
            found[self.displacement[i].name] = self.velocity[i]
            found[self.velocity[i].name] = accelerations[i] - base
            found |= spring.derivatives
        return found


def differences(values: Sequence[Expr]) -> list[Expr]:
    return [own - below for own, below in zip(values, [ZERO, *values], strict=False)]


def on_masses(shears: Sequence[Expr]) -> list[Expr]:
    """The force with which the springs below and above hold each mass back."""
    return [own - above for own, above in zip(shears, [*shears[1:], ZERO], strict=True)]


def initial_state(
    given: Mapping[str, Expr], derivatives: Mapping[str, Expr], scope: Scope
) -> dict[str, Expr]:
    for name, value in given.items():
        if state(name).name not in derivatives:
            known = [own.partition(":")[2] for own in derivatives]
            raise InputError(f"'{name}' is not a state", suggestion(name, known), ("initial", name))
        scope.typical(value, "initial", name)
    return {state(name).name: scope.formula(value) for name, value in given.items()}
