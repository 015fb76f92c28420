"""Rigid floors on storeys that deform in shear."""

from collections.abc import Sequence

import numpy as np

from fpa.model.equations import Equations
from fpa.model.scope import Scope
from fpa.model.systems.chain import Chain, initial_state, on_masses
from fpa.model.systems.damping import modal_damping, rayleigh_factors
from fpa.model.systems.outputs import Outputs
from fpa.model.systems.setting import Setting
from fpa.model.systems.springs import Values, with_springs
from fpa.model.systems.terms import combination, refuse_too_many
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO, Expr, number
from fpa.spec.structures import ClassicalDamping, RayleighDampingSpec
from fpa.spec.systems import MAX_STATES, ShearBuildingSpec


def build(given: ShearBuildingSpec, setting: Setting) -> Equations:
    scope = setting.scope
    count = _storeys(given, scope)
    setting.refuse_unloaded(bool(given.base or given.forces), "forces")
    values, floors = Values(scope, count), range(1, count + 1)
    masses = values.positive(given.mass, "mass")
    dashpots = given.damping if isinstance(given.damping, list) else [ZERO]
    chain = Chain(
        given,
        values.positive(given.stiffness, "stiffness"),
        values.positive(dashpots, "damping", or_zero=True),
        [f"_{floor}" for floor in floors],
        scope,
    )
    applied = setting.forces(given.forces, count, "floors")
    forces = [applied.get(i, ZERO) for i in range(count)]
    if not isinstance(given.damping, list):
        damping = _damping_forces(given.damping, chain, masses, scope)
        forces = [force - drag for force, drag in zip(forces, damping, strict=True)]
    accelerations = chain.accelerations(masses, forces)
    derivatives = chain.derivatives(accelerations, setting.load(given.base or ZERO, "base"))
    outputs = Outputs()
    outputs.add_family("displacement", floors, chain.displacement.__getitem__)
    outputs.add_family("velocity", floors, chain.velocity.__getitem__)
    outputs.add_family("acceleration", floors, accelerations.__getitem__)
    outputs.add_family("drift", floors, chain.drift.__getitem__)
    outputs.add_family("shear", floors, chain.shear.__getitem__)
    if given.height is not None:
        heights = values.positive(given.height, "height")
        outputs.add_family("drift_ratio", floors, lambda i: chain.drift[i] / heights[i])
    chain.add_outputs_of_laws(outputs)
    outputs.add_formulas(given.outputs, setting)
    initial = initial_state(given.initial, derivatives, scope)
    system = Equations(derivatives, initial, outputs, outputs.groups)
    return with_springs(system, chain.springs, scope)


def _storeys(given: ShearBuildingSpec, scope: Scope) -> int:
    count = scope.count(given.storeys, "storeys")
    most = MAX_STATES // (2 + sum(len(law.states) for law in given.laws().values()))
    if count > most:
        raise InputError(
            f"{count:,} storeys are more than the limit of {most}",
            "Use `type: matrices` with `modes`.",
            ("storeys",),
        )
    return count


def _damping_forces(
    given: ClassicalDamping, chain: Chain, masses: Sequence[Expr], scope: Scope
) -> list[Expr]:
    """From the modes of the building before it yields, with random parameters at their medians."""
    stiffness = [spring.initial_stiffness for spring in chain.springs]
    root_mass = np.sqrt([scope.typical(mass) for mass in masses])
    drift = (np.eye(len(masses)) - np.eye(len(masses), k=-1)) / root_mass
    squares, shapes = np.linalg.eigh(drift.T * [scope.typical(k) for k in stiffness] @ drift)
    omegas = [number(omega) for omega in np.sqrt(np.maximum(squares, 0.0))]
    if isinstance(given, RayleighDampingSpec):
        of_mass, of_stiffness = rayleigh_factors(given, omegas, scope)
        rates = zip(stiffness, chain.drift_rate, strict=True)
        between = on_masses([of_stiffness * k * rate for k, rate in rates])
        return [of_mass * masses[i] * v + between[i] for i, v in enumerate(chain.velocity)]
    refuse_too_many(2 * shapes.size, "Use Rayleigh damping.", "damping")
    weighted = shapes * root_mass[:, None]
    by_mode = zip(modal_damping(given, omegas, scope), weighted.T, strict=True)
    modal = [factor * combination(shape, chain.velocity) for factor, shape in by_mode]
    return [combination(row, modal) for row in weighted]
