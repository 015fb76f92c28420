"""Fatigue crack growth by Paris' law.

The law separates: the sum of C (stress range)^m over the cycles equals the crack's resistance,
the integral of da / (Y sqrt(pi a))^m. The state is that sum, so a large cycle needs no small step.
"""

import math
from itertools import pairwise

import numpy as np

from fpa.model.equations import Equations
from fpa.model.scope import Scope
from fpa.model.symbolic import CONSTANT, affine, evaluate, substitute
from fpa.model.systems.setting import Setting, state
from fpa.model.systems.springs import exponent
from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, ZERO, Expr, call, names_in, symbol, total
from fpa.spec.systems import CrackGrowthSpec

PANELS = 64  # of equal ratio, between the initial and the critical length
NODES = 3
LENGTH = "length"
ROUGHNESS = 1e-3  # the most that halving the panels may change the resistance by


def build(given: CrackGrowthSpec, setting: Setting) -> Equations:
    scope = setting.scope
    if len(setting.inputs) != 1:
        raise InputError("a crack takes one input, its stress range", "Give one `excitation`.")
    power = exponent(scope.positive_formula(given.exponent, "exponent"), scope)
    first = scope.positive_formula(given.initial_length, "initial_length")
    last = scope.positive_formula(given.critical_length, "critical_length")
    if scope.typical(first) >= scope.typical(last):
        cause = "the crack is critical from the start"
        raise InputError(cause, "Give both lengths in the same unit.", ("critical_length",))
    lengths = [first * (last / first) ** (i / PANELS) for i in range(PANELS + 1)]
    steps = _resistances(given.geometry, power, lengths, scope)
    used = state("resistance_used")
    ramps = [call("max", (used - before) / step, 0) for before, step in _with_starts(steps)]
    ramps[:-1] = [call("min", ramp, 1) for ramp in ramps[:-1]]
    grown = total((b - a) * ramp for (a, b), ramp in zip(pairwise(lengths), ramps, strict=True))
    damage, length = used / total(steps), first + grown
    if scope.is_random(last / first):  # a crack may be critical from the start
        damage = call("where", call("<", first, last), damage, 1 + first / last)
        length = call("where", call("<", first, last), length, first)
    stress = call("max", symbol(next(iter(setting.inputs))), 0)
    pulsed = _is_pulsed(setting)
    coefficient = scope.positive_formula(given.coefficient, "coefficient")
    growth = _cycles(given, pulsed, scope) * coefficient * stress**power
    return Equations(
        {used.name: ZERO if pulsed else growth},
        outputs={"damage": damage, LENGTH: length},
        jumps={used.name: growth} if pulsed else {},
    )


def _with_starts(steps: list[Expr]) -> list[tuple[Expr, Expr]]:
    return [(total(steps[:i]), step) for i, step in enumerate(steps)]


def _resistances(given: Expr, power: Expr, lengths: list[Expr], scope: Scope) -> list[Expr]:
    """Each panel's, by Gauss' rule. They stay formulas, as any of their terms may be random."""
    if LENGTH in scope and LENGTH in names_in(given):
        raise InputError(f"'{LENGTH}' is the crack's here", "Rename the parameter.", ("geometry",))
    geometry = scope.formula(given, "geometry", also=[LENGTH])
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    factors = []

    def panel(start: Expr, end: Expr) -> Expr:
        half, terms = (end - start) / 2, []
        for node, weight in zip(nodes.tolist(), weights.tolist(), strict=True):
            length = start + half * (1 + node)
            factors.extend(substitute([geometry], {LENGTH: length}))
            terms.append(weight / (factors[-1] * call("sqrt", math.pi * length)) ** power)
        return half * total(terms)

    fine = [panel(*ends) for ends in pairwise(lengths)]
    coarse = [panel(*ends) for ends in pairwise(lengths[::2])]
    whole, rough, *sampled = evaluate(
        [total(fine), total(coarse), *factors], scope.constants | scope.medians
    )
    if not (np.isfinite(sampled) & (np.array(sampled) > 0)).all():
        cause = "the geometry factor is not positive at every length up to the critical one"
        raise InputError(cause, "Check that the crack fits the part.", ("geometry",))
    if not abs(rough - whole) <= ROUGHNESS * whole:
        cause = "the geometry factor changes too abruptly to be integrated"
        raise InputError(cause, "Give a continuous function of `length`.", ("geometry",))
    return fine


def _is_pulsed(setting: Setting) -> bool:
    (load,) = setting.inputs.values()
    if setting.impulses.isdisjoint(names_in(load)):
        return False
    (form,) = affine([load], setting.impulses)
    if form is None or not form.get(CONSTANT, ZERO).is_number(0):
        raise InputError(
            "the stress range mixes pulses with a steady part",
            "Put the mean into the pulses' `amplitude`.",
        )
    return True


def _cycles(given: CrackGrowthSpec, pulsed: bool, scope: Scope) -> Expr:
    key, other = ("cycles_per_pulse", "cycles_per_time")[:: 1 if pulsed else -1]
    kind = "pulses" if pulsed else "continuous"
    if getattr(given, other) is not None:
        raise InputError(f"the load is {kind}", f"Use `{key}`.", (other,))
    if not pulsed and given.cycles_per_time is None:
        raise InputError(f"a continuous stress range needs `{key}`", "Add it.", (key,))
    return scope.positive_formula(getattr(given, key) or ONE, key)
