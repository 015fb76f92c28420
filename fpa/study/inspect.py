"""The figures by which a user can tell that the file says what they meant."""

import math
from dataclasses import replace

import numpy as np

from fpa.engine.base import CHUNK_NUMBERS, chunks
from fpa.model.arrays import Floats
from fpa.model.external import PythonFunction
from fpa.model.modes import poles
from fpa.model.symbolic import evaluate
from fpa.problem import Problem
from fpa.results.overview import Margin, Mode, Overview
from fpa.solvers import registry
from fpa.study.plan import Plan
from fpa.study.provenance import description, title
from fpa.study.storms.layout import shown_problem

SEED = 0
# Rules of thumb, for a quick look.
PATHS = 512
LOAD_PATHS = 64
SMOOTHING = 40  # sampled variances are averaged over this part of the run
RUNAWAY = 30  # times the size of a median path
CHECKS_PER_PERIOD = 8
ROUNDING = 1e-6  # of the largest pole; a double pole at zero splits by about 1e-8
OUT_OF_REACH = 37  # standard deviations, beyond which a Gaussian probability underflows
FAR_FOR_ANY_TAIL = 300


def overview(plan: Plan) -> Overview:
    with plan.document.locating():
        problem, lead = shown_problem(plan, whole=False)
        if isinstance(problem.model.external, PythonFunction):
            load_rms: dict[str, float] = {}
            margins: tuple[Margin, ...] = ()
            paths, remarks = 0, ["The Python model was not run. `fpa simulate` runs it."]
        else:
            problem = problem.tuned()
            load_rms = _load_rms(problem)
            margins, paths, remarks = _response(problem)
    if plan.storm is not None and plan.storm.stationary:
        offset = (plan.storm.checked[0] - lead) * problem.grid.dt
        margins = tuple(replace(margin, time=margin.time + offset) for margin in margins)
    modes, about_modes = _modes(problem)
    about_margins = _about_margins(margins, paths, plan.document.spec.is_static)
    return Overview(
        name=title(plan.document),
        description=description(plan.document, problem),
        variables=problem.dimension,
        modes=modes,
        load_rms=load_rms,
        margins=margins,
        paths=paths,
        methods=tuple(registry.applicable(problem)),
        warnings=(*problem.warnings, *about_modes, *remarks, *about_margins),
        notes=problem.model.notes,
    )


def _modes(problem: Problem) -> tuple[tuple[Mode, ...], list[str]]:
    found, grid = poles(problem.model), problem.grid
    noise = ROUNDING * np.abs(found).max(initial=0)
    modes = tuple(
        Mode(abs(pole), abs(pole) / math.tau, round(-pole.real / abs(pole), 12) + 0.0)
        for pole in sorted(found[found.imag > noise].tolist(), key=abs)
    )
    warnings = []
    if (found.real > noise).any():
        warnings.append("The system is unstable at its initial state. Check its signs.")
    if modes and 1 / modes[0].frequency < CHECKS_PER_PERIOD * grid.dt:
        warnings.append(
            f"The longest period holds only {1 / modes[0].frequency / grid.dt:.2g} steps, so peaks "
            "are missed and held noise loses power. Use a smaller `time.dt`."
        )
    return modes, warnings


def _normals(problem: Problem, most: int, histories: int) -> Floats:
    """As many paths as fit into a few working arrays."""
    per_path = histories * problem.grid.steps + problem.dimension
    paths = max(4, min(most, 2 * CHUNK_NUMBERS // per_path))
    return np.random.default_rng(SEED).standard_normal((paths, problem.dimension))


def _load_rms(problem: Problem) -> dict[str, float]:
    model = problem.model
    histories = len(model.states) + len(model.channels) + len(model.criteria)
    u = _normals(problem, LOAD_PATHS, histories)
    squares: dict[str, list[float]] = {name: [] for name in model.inputs}
    for part in chunks(len(u), histories * model.grid.steps):
        for name, values in problem.histories(u[part]).inputs.items():
            with np.errstate(over="ignore"):
                squares[name] += (values[:, :-1] ** 2).mean(axis=1).tolist()
    # A path that blows up takes the states of its load filter with it.
    finite = {name: [s for s in values if math.isfinite(s)] for name, values in squares.items()}
    return {name: math.sqrt(np.mean(values)) for name, values in finite.items() if values}


def _response(problem: Problem) -> tuple[tuple[Margin, ...], int, list[str]]:
    """The margins, the number of paths behind them, and any warnings."""
    if (form := problem.linear) is not None:
        barrier = _barriers(problem, np.zeros((1, problem.dimension)))[0]
        if not np.isfinite(form.std).all():
            return (), 0, ["The response overflows."]
        rms = np.hypot(form.mean + barrier, form.std)
        return _margins(problem, rms, barrier, form.beta), 0, []
    u = _normals(problem, PATHS, problem.limits)
    excess = problem.excess(u)
    size = np.nan_to_num(np.abs(excess).max(axis=(1, 2)), nan=np.inf, posinf=np.inf)
    kept = size <= min(RUNAWAY * np.quantile(size, 0.5, method="lower"), 1e100)
    remarks = []
    if not kept.all():
        remarks.append(f"{(~kept).sum()} of {len(u)} paths run away or turn NaN, and are left out.")
    if kept.sum() < 2:
        return (), 0, remarks
    return _sampled(problem, excess[kept], _barriers(problem, u[kept])), int(kept.sum()), remarks


def _sampled(problem: Problem, excess: Floats, barriers: Floats) -> tuple[Margin, ...]:
    from scipy.ndimage import uniform_filter1d

    def smoothed(values: Floats) -> Floats:
        # Otherwise the nearest barrier would be wherever the sampling noise is largest.
        width = 1 + 2 * (problem.grid.steps // SMOOTHING)
        result: Floats = np.maximum(uniform_filter1d(values, width, mode="nearest"), 0.0)
        return result

    mean, variance = excess.mean(axis=0), (excess - excess[0]).var(axis=0, ddof=1)
    std = np.sqrt(smoothed(variance) * (variance > 0))
    sigmas = np.divide(-mean, std, out=np.where(mean > 0, -np.inf, np.inf), where=std > 0)
    responses = excess + barriers
    rms = np.hypot(responses.mean(axis=0), np.sqrt(smoothed(responses.var(axis=0, ddof=1))))
    return _margins(problem, rms, barriers.mean(axis=0), sigmas)


def _barriers(problem: Problem, u: Floats) -> Floats:
    """(paths, limits, steps + 1), signed so that the excess is the signed response less this."""
    model = problem.model
    values = {name: np.asarray(v)[..., None] for name, v in model.parameter_values(u).items()}
    found = evaluate([limit.barrier for limit in model.limits], values | {"t": model.grid.times})
    return np.stack([np.broadcast_to(b, (len(u), model.grid.steps + 1)) for b in found], axis=1)


def _margins(problem: Problem, rms: Floats, barrier: Floats, sigmas: Floats) -> tuple[Margin, ...]:
    """From arrays of (limits, steps + 1); the nearest barrier first."""
    model, nearest = problem.model, {}
    steps = problem.steps[sigmas[:, problem.steps].argmin(axis=1)]
    for i in np.argsort(sigmas[np.arange(len(steps)), steps], kind="stable"):
        criterion, at = model.criteria[model.limits[i].criterion], (i, steps[i])
        if criterion.name not in nearest:
            sign = -1 if criterion.side == "lower" else 1
            figures = (steps[i] * model.grid.dt, rms[at], sign * barrier[at], sigmas[at])
            nearest[criterion.name] = Margin(criterion.name, *map(float, figures))
    return tuple(nearest.values())


def _about_margins(margins: tuple[Margin, ...], paths: int, static: bool) -> list[str]:
    if not margins:
        return []
    nearest = margins[0]
    if static and nearest.sigmas < 0:
        return [f"The mean of {nearest.criterion} is past its barrier. Check it and `side`."]
    if static and nearest.sigmas == math.inf:
        return ["Nothing random reaches the outputs. Check that `failure` uses the parameters."]
    if nearest.sigmas < 0:
        return [
            f"The mean of {nearest.criterion} is past its barrier at t = {nearest.time:g}. "
            "Check `initial`, the threshold and `side`."
        ]
    if nearest.sigmas == math.inf:
        return ["Nothing random reaches the outputs. Check that the system uses the inputs."]
    if nearest.sigmas > (FAR_FOR_ANY_TAIL if paths else OUT_OF_REACH):
        return [f"The nearest barrier is {nearest.sigmas:.3g} sigmas away. Check the units."]
    return []
