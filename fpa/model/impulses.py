"""Impulses make states jump; everything else in an equation is a rate."""

from collections.abc import Collection, Mapping

from fpa.model.symbolic import CONSTANT, affine
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO, Expr, symbol, total


def split_impulses(
    derivatives: Mapping[str, Expr], impulses: Collection[str]
) -> tuple[list[Expr], list[Expr]]:
    """The smooth part of each derivative, and the jump that the impulses cause."""
    rates, jumps = [], []
    for state, form in zip(derivatives, affine(list(derivatives.values()), impulses), strict=True):
        if form is None:
            raise InputError(
                "an impulse enters this equation nonlinearly",
                "Write it as coefficient * input, or use `hold: constant`.",
                ("system", "states", state) if state.isidentifier() else ("system",),
            )
        rates.append(form.get(CONSTANT, ZERO))
        jumps.append(total(term * symbol(name) for name, term in form.items() if name != CONSTANT))
    return rates, jumps
