"""The setting that a fragility curve takes as the amplitude of the load."""

import math
import re
from dataclasses import replace
from itertools import compress

import numpy as np

from fpa.engine.external.filters import Filters
from fpa.model.histories import histories_of
from fpa.model.model import Model
from fpa.model.modes import filter_states
from fpa.model.nonsmooth import Nonsmooth
from fpa.spec.document import Document
from fpa.spec.errors import InputError
from fpa.study.plan import Plan
from fpa.study.sweeps.setting import Setting

PROBE_PATHS = 4
SAME_POWER = 0.02  # a mean that does not scale may move the measured power a little


def measure_named(name: str, document: Document) -> Setting:
    """`sqrt(NAME)` makes an amplitude of a setting that is a power, such as `intensity`."""
    root = re.fullmatch(r"\s*sqrt\((.*)\)\s*", name)
    setting = Setting.named(root[1].strip() if root else name, document)
    if setting.is_file:
        raise InputError(f"{name} is a file, and no amplitude", "Name its `scale`.")
    return setting.rooted() if root else setting


def refuse_other_powers(measure: Setting, plans: dict[float, Plan]) -> None:
    """Against a squared amplitude the dispersion would be double, and a hazard curve misread."""
    low, high = min(plans), max(plans)
    sizes = [_load_sizes(plans[value]) for value in (low, high)]
    powers = [
        math.log(sizes[1][name] / size) / math.log(high / low)
        for name, size in sizes[0].items()
        if 0 < size < math.inf and 0 < sizes[1].get(name, 0) < math.inf
    ]
    if any(abs(power - 1) < SAME_POWER for power in powers):
        return
    if not measure.is_root and any(abs(power - 0.5) < SAME_POWER for power in powers):
        raise InputError(
            f"{measure.name} is the square of the load's amplitude, which would double the "
            "dispersion",
            f"Write 'sqrt({measure.name})' in its place, and give the values of that root.",
        )
    if measure.is_root and any(abs(power - 2) < SAME_POWER for power in powers):
        raise InputError("this setting is an amplitude already", "Leave out the sqrt.")


def _load_sizes(planned: Plan) -> dict[str, float]:
    """How far a few fixed draws move each input from its median; or, if none does, its size."""
    model = _loads_alone(planned.problem.model)
    if not model.channels:
        return {}
    u = np.random.default_rng(0).standard_normal((PROBE_PATHS + 1, model.dimension))
    u[0], u[:, : len(model.parameters.stated)] = 0.0, 0.0
    with np.errstate(all="ignore"):
        inputs = histories_of(model, u, Filters(model).states(u)).inputs
        return {
            name: float(np.linalg.norm(paths - paths[0]) or np.linalg.norm(paths))
            for name, paths in inputs.items()
        }


def _loads_alone(model: Model) -> Model:
    """Without the system, which may be costly to run."""
    filters = filter_states(model)
    kept = [state in filters for state in model.states]
    return replace(
        model,
        states=tuple(compress(model.states, kept)),
        initial=tuple(compress(model.initial, kept)),
        rates=tuple(compress(model.rates, kept)),
        jumps=tuple(compress(model.jumps, kept)),
        criteria=(),
        external=None,
        nonsmooth=Nonsmooth(),
    )
