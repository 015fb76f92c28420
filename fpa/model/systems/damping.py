"""Rayleigh and modal damping."""

from collections.abc import Sequence

from fpa.model.scope import Scope
from fpa.model.systems.setting import each
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ZERO, Expr
from fpa.spec.structures import ClassicalDamping, ModalDampingSpec, RayleighDampingSpec


def modal_damping(given: ClassicalDamping, omegas: Sequence[Expr], scope: Scope) -> list[Expr]:
    """2 zeta omega for each mode."""
    if isinstance(given, ModalDampingSpec):
        with under("damping"):
            checked = [damping_ratio(zeta, scope, "zeta", i) for i, zeta in enumerate(given.zeta)]
            ratios = each(checked, len(omegas), "modes", "zeta")
        return [2 * zeta * omega for zeta, omega in zip(ratios, omegas, strict=True)]
    of_mass, of_stiffness = rayleigh_factors(given, omegas, scope)
    return [of_mass + of_stiffness * omega * omega for omega in omegas]


def rayleigh_factors(
    given: RayleighDampingSpec, omegas: Sequence[Expr], scope: Scope
) -> tuple[Expr, Expr]:
    """The factors of the mass and of the stiffness in the damping matrix."""
    by_factors = given.mass is not None or given.stiffness is not None
    with under("damping"):
        if by_factors and given.zeta is None and given.modes is None:
            return (
                scope.positive_formula(given.mass or ZERO, "mass", or_zero=True),
                scope.positive_formula(given.stiffness or ZERO, "stiffness", or_zero=True),
            )
        if by_factors or given.zeta is None:
            raise InputError(
                "Rayleigh damping is stated in one of two ways",
                "Give `zeta` and two `modes`, or the factors `mass` and `stiffness`.",
            )
        modes = given.modes or (1, min(2, len(omegas)))
        if max(modes) > len(omegas):
            raise InputError(
                f"there is no mode {max(modes)} among the {len(omegas)} kept",
                "Choose lower ones.",
                ("modes",),
            )
        first, second = (omegas[mode - 1] for mode in modes)
        if min(scope.typical(first), scope.typical(second)) == 0:
            raise InputError(
                "a rigid-body mode has no damping ratio", "Choose higher modes.", ("modes",)
            )
        of_stiffness = 2 * damping_ratio(given.zeta, scope, "zeta") / (first + second)
    return of_stiffness * first * second, of_stiffness


def damping_ratio(given: Expr, scope: Scope, *key: str | int) -> Expr:
    if scope.typical(given, *key) >= 1:
        raise InputError(
            f"a damping ratio of {scope.typical(given):g} is critical or more",
            "Write 5% as 0.05. For an overdamped system, give the damping coefficients.",
            key,
        )
    return scope.positive_formula(given, *key, or_zero=True)
