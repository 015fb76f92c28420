"""Choose between harmonics and a shaping filter for each family of Gaussian processes.

Harmonics are exact and suit the linear and the design-point methods. A filter turns the load into
white noise, which can be drawn on the way and steered.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from fpa.model.loads.as_filter import as_filter
from fpa.model.loads.as_harmonics import as_harmonics
from fpa.model.loads.family import Family, signal_name
from fpa.model.loads.form import Form
from fpa.model.loads.second_order import MAX_STEPS, refuse_long_run
from fpa.model.model import Model
from fpa.model.modes import poles
from fpa.model.symbolic import are_affine, substitute, with_constants
from fpa.spec.errors import under
from fpa.spec.expression import ZERO, Expr, names_in

# When a method would rather have a filter than harmonics.
FilterUse = Literal["always", "if nonlinear", "never"]


def with_processes(model: Model, use: FilterUse) -> Model:
    """The model with a source that can be run in the place of each family."""
    families = [source for source in model.sources if isinstance(source, Family)]
    if not families:
        return model
    prefers_filter = model.external is None and (
        use == "always"
        or model.grid.steps > MAX_STEPS
        or (use == "if nonlinear" and not _is_linear(model, families))
    )
    filters = _filters(model, families) if prefers_filter else {}
    forms: dict[Family, Form] = {}
    for family in families:
        if (form := filters.get(family)) is None:
            with under(*family.origins[0].key[:2]):
                refuse_long_run(model.grid, "a load that is not a shaping filter")
            form = as_harmonics(family, model)
            if prefers_filter:
                names = ", ".join(f"'{origin.name}'" for origin in family.origins)
                note = f"No shaping filter fits {names} closely enough, so it cannot be steered."
                form = replace(form, notes=(note,))
        forms[family] = form
    return _with_forms(model, forms)


def _filters(model: Model, families: Collection[Family]) -> dict[Family, Form | None]:
    """Only the signals that act on something are fitted."""
    observed = set(names_in(*(criterion.output for criterion in model.criteria)))
    used = observed.union(names_in(*model.changes))
    modes = poles(replace(model, inputs={}))  # so that an input's own `filter` counts as system
    return {family: as_filter(family, model, modes, used, observed) for family in families}


def _is_linear(model: Model, families: Collection[Family]) -> bool:
    """Whether the response is linear in the loads, and the same for all random parameters."""
    if any(o.moments.variation.is_random for family in families for o in family.origins):
        return False
    if model.nonsmooth:
        return False
    outputs = (criterion.output for criterion in model.criteria)
    formulas = with_constants(
        [*model.rates, *model.jumps, *model.initial, *outputs], model.constants
    )
    if set(names_in(*formulas)) & set(model.parameters.names):
        return False
    return all(are_affine(formulas, {*model.states, *(c.name for c in model.channels)}))


def _with_forms(model: Model, forms: dict[Family, Form]) -> Model:
    signals = {name: value for form in forms.values() for name, value in form.signals.items()}
    unfitted = {member.name for family in forms for member in family.members} - signals.keys()
    inputs = {k: v for k, v in model.inputs.items() if signal_name(k) not in unfitted}
    outputs = [criterion.output for criterion in model.criteria]
    formulas = [*model.rates, *model.jumps, *inputs.values(), *outputs]
    formed = iter(substitute(formulas, signals))
    rates: dict[str, Expr] = {k: v for form in forms.values() for k, v in form.rates.items()}
    initial = [value for form in forms.values() for value in form.initial.values()]
    normals = [name for form in forms.values() for name in form.normals]
    notes = (note for family, form in forms.items() for note in (*family.notes, *form.notes))
    return replace(
        model,
        parameters=model.parameters.with_standard_normals(normals),
        sources=tuple(forms[s].source if isinstance(s, Family) else s for s in model.sources),
        states=(*model.states, *rates),
        initial=(*model.initial, *initial),
        rates=(*(next(formed) for _ in model.rates), *rates.values()),
        jumps=(*(next(formed) for _ in model.jumps), *[ZERO] * len(rates)),
        inputs={name: next(formed) for name in inputs},
        criteria=tuple(replace(criterion, output=next(formed)) for criterion in model.criteria),
        nonsmooth=model.nonsmooth.substituted(signals),
        notes=(*model.notes, *dict.fromkeys(notes)),
    )
