"""All the design points of a problem that matter, over its limits and checked steps."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, softmax

from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.design.modes import SAME_MODE, distinct, find_modes
from fpa.solvers.design.point import FARTHEST, DesignPoint, Effort, horizon
from fpa.solvers.design.scouting import Scouting
from fpa.solvers.design.descent import search
from fpa.solvers.design.shift import Shifter
from fpa.solvers.design.tracks import Track, follow
from fpa.solvers.method import NoAnswer

MAX_POINTS = 2000
MAX_NUMBERS = 20_000_000  # in all the points together
TRACKS_PER_LIMIT = 3
STRETCHES = 6
UNFINISHED_TOLERATED = 0.01  # of the sum of the points' probabilities
SEED = 0  # the random starts are the same in every run, so FORM does not depend on the seed


@dataclass(frozen=True)
class Survey:
    """`points` are in order of time. Each of the `doubts` says what may be wrong with them."""

    points: tuple[DesignPoint, ...]
    doubts: tuple[str, ...]
    scales: Floats  # for each limit, the excess that one standard deviation adds
    thinned: bool = False  # whether there were too many points to keep them all

    @property
    def nearest(self) -> DesignPoint:
        return min(self.points, key=lambda point: point.beta)


def design_points(problem: Problem, effort: Effort | None = None) -> Survey:
    """The points that matter to failure at any checked step. Most are shifted, not searched for.

    Raises NoAnswer if there is none.
    """
    if problem.linear is not None:
        beta = problem.linear.beta[:, problem.steps]
        beta = np.where(np.isnan(beta), np.inf, beta)
        limit, index, thinned = _chosen(problem, beta, 0)
        points = search(problem, limit, problem.steps[index])
        return _survey(problem, points, [], np.ones(problem.limits), thinned)
    tracks, loose, scales, fits = _explore(problem, effort or Effort())
    points, thinned = list(loose), False
    if tracks:
        betas = np.array([track.betas(problem.steps) for track in tracks])
        row, index, thinned = _chosen(problem, betas, len(loose))
        for i, track in enumerate(tracks):
            points += track.at(problem.steps[index[row == i]])
    doubts = [] if fits else [_ran_out("before the design point was followed along time")]
    return _survey(problem, points, doubts, scales, thinned)


def design_points_by_step(
    problem: Problem, effort: Effort | None = None
) -> dict[int, list[DesignPoint]]:
    """For each checked step the distinct points, nearest first, each of them searched for.

    Every limit has an entry at every step, with an infinite beta where there is no point.
    """
    effort = effort or Effort()
    limit = np.arange(problem.limits).repeat(len(problem.steps))
    step = np.tile(problem.steps, problem.limits)
    if len(step) * problem.dimension > 5 * MAX_NUMBERS:
        raise NoAnswer(
            f"{len(step):,} design points of {problem.dimension:,} variables are too many to hold. "
            "Ask for fewer times with `analysis.every`."
        )
    if problem.linear is not None:
        points = search(problem, limit, step)
    else:
        tracks, points, _, _ = _explore(problem, effort)
        for track in tracks:
            steps = np.setdiff1d(problem.steps, list(track.anchors))
            limits = [track.limit] * len(steps)
            points += track.anchors.values()
            points += search(problem, limits, steps, track.starts(steps), effort)
    by_step: dict[int, list[DesignPoint]] = {int(k): [] for k in problem.steps}
    for point in distinct(points):
        by_step[point.step].append(point)
    return by_step


def _explore(
    problem: Problem, effort: Effort
) -> tuple[list[Track], list[DesignPoint], Floats, bool]:
    """Tracks, points that are on none, the limits' scales, and whether the tracks are resolved."""
    steps, meter = problem.steps, problem.meter
    last = meter.spent + min(effort.evaluations, meter.left)
    rng = np.random.default_rng(SEED)
    scouting = Scouting.of(problem, rng, (last - meter.spent) / 10)
    places = [(i, int(steps[scouting.likeliest(i, 1)[0]])) for i in range(problem.limits)]
    allowed = (last - meter.spent) * (0.55 if len(steps) > 2 else 0.9)
    modes = find_modes(problem, places, scouting, replace(effort, evaluations=allowed))
    reach = horizon(min(mode.beta for mode in modes))
    shifter, tracks, loose = Shifter(problem.model), list[Track](), list[DesignPoint]()
    for mode in modes:
        siblings = [track for track in tracks if track.limit == mode.limit]
        is_wanted = len(siblings) < TRACKS_PER_LIMIT and mode.beta < reach and mode.converged
        if not siblings or (is_wanted and not _is_shifted_copy(mode, siblings)):
            tracks.append(Track(mode.limit, {mode.step: mode}, shifter))
        else:
            loose.append(mode)
    first = [steps[[0, *scouting.likeliest(track.limit, STRETCHES), -1]] for track in tracks]
    first = [np.unique(some) for some in first]
    fits = follow(problem, tracks, first, replace(effort, evaluations=last - meter.spent))
    return tracks, loose, scouting.spread, fits


def _is_shifted_copy(mode: DesignPoint, tracks: list[Track]) -> bool:
    """Whether the mode is a track's one large pulse at another time, which the track will reach."""
    for track in tracks:
        (seed,) = track.anchors.values()
        ranked = [np.sort(point.alpha) for point in (mode, seed)]
        if min(np.abs(a).max() for a in ranked) > SAME_MODE and ranked[0] @ ranked[1] > SAME_MODE:
            return True
    return False


def _chosen(problem: Problem, beta: Floats, others: int) -> tuple[Ints, Ints, bool]:
    """The row and column of each beta that matters, evenly thinned if they are too many."""
    row, index = np.nonzero((beta < horizon(beta.min())) | (beta == beta.min()))
    room = max(min(MAX_POINTS - others, MAX_NUMBERS // problem.dimension), 1)
    if len(row) <= room:
        return row, index, False
    order = np.argsort(beta[row, index], kind="stable")
    if softmax(log_ndtr(-np.minimum(beta[row, index], FARTHEST)))[order[room:]].sum() < 0.005:
        return row[np.sort(order[:room])], index[np.sort(order[:room])], False
    kept = np.unique([order[0], *np.linspace(0, len(row) - 1, room - 1).astype(int)])
    return row[kept], index[kept], True


def _survey(
    problem: Problem, points: list[DesignPoint], doubts: list[str], scales: Floats, thinned: bool
) -> Survey:
    nearest = min(point.beta for point in points)
    if nearest == math.inf:
        raise no_design_point(points)
    points = distinct(points)
    doubts = [*search_doubts(problem, points), *doubts]
    kept = sorted((p for p in points if p.beta < horizon(nearest)), key=lambda p: p.step)
    scales = scales.copy()
    for point in sorted(kept, key=lambda p: -p.beta):
        scales[point.limit] = point.slope or scales[point.limit]
    return Survey(tuple(kept), tuple(doubts), scales, thinned)


def search_doubts(problem: Problem, points: list[DesignPoint]) -> list[str]:
    """A sentence if searches that may matter have not converged."""
    found = [point for point in points if point.found]
    shares = softmax(log_ndtr([-point.beta for point in found])) if found else []
    unfinished = [(s, p) for s, p in zip(shares, found, strict=True) if not p.converged]
    located = {point.limit for point in found}
    lost = [p for p in points if not p.converged and p.limit not in located]
    if not lost and sum(share for share, _ in unfinished) <= UNFINISHED_TOLERATED:
        return []
    point = lost[0] if lost else max(unfinished, key=lambda entry: entry[0])[1]
    name = problem.model.criteria[problem.model.limits[point.limit].criterion].name
    return [
        f"The design-point search for '{name}' at t = {point.step * problem.grid.dt:g} did not "
        "converge. Raise `solver.iterations` or `solver.max_evaluations`, or use `method: auto`."
    ]


def no_design_point(points: list[DesignPoint]) -> NoAnswer:
    """Why no search found a point, as far as that is known."""
    outcomes = {point.outcome for point in points}
    if "unfinished" in outcomes:
        cause = "The design-point search did not reach the barrier, so failure may be impossible"
    elif "remote" in outcomes:
        cause = (
            f"No failure was found within {FARTHEST:g} standard deviations, so it may be impossible"
        )
    else:
        cause = "The output has no gradient in the random variables, so no design point was found"
    return NoAnswer(
        f"{cause}. Check the load, the threshold and the units, or use `method: subset`."
    )


def _ran_out(when: str) -> str:
    return f"The budget ran out {when}. Raise `solver.max_evaluations`."
