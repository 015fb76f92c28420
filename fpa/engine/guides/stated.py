"""The user's own guide as a form to fit. It runs on the engine that any such system would get."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fpa.engine.base import Engine
from fpa.engine.choice import choose_engine
from fpa.engine.guides.coefficients import Stage
from fpa.engine.guides.fitting import Fit, Fitter
from fpa.engine.guides.form import Calls, Directions, Paths
from fpa.engine.steering import Streaming
from fpa.model.arrays import Floats
from fpa.model.external import StatedGuide

# Rules of thumb.
SPREAD = 0.5  # of a free value's logarithm about its guess
SUBSTEPS, SETTLED = (1, 2, 4, 8, 16, 32, 64), 0.02
STARTS, STEPS = 32, 12


@dataclass(frozen=True)
class Stated:
    """Its values are the logarithms of factors on the guesses."""

    guide: StatedGuide
    engine: Engine

    @property
    def description(self) -> str:
        return f"your own {self.guide.kind}"

    @property
    def start(self) -> Floats:
        return np.zeros(len(self.guide.guesses))

    @cached_property
    def directions(self) -> Directions:
        count = len(self.start)
        return Directions(SPREAD * np.eye(count), np.zeros(count, np.int64), np.zeros(count))

    def named(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.guide.guesses, self._physical(values).tolist(), strict=True))

    def _physical(self, values: Floats) -> Floats:
        physical: Floats = np.exp(values) * list(self.guide.guesses.values())
        return physical

    def run(self, values: Floats, paths: Paths, readout: Floats | None) -> Floats:
        place = len(self.guide.model.parameters) - len(self.start)
        u = np.tile(paths.u, (len(values), 1))
        if len(self.start):
            u = np.hstack([u[:, :place], self._physical(values).reshape(len(u), -1), u[:, place:]])
        own = self.engine.excess(u)
        with np.errstate(all="ignore"):
            found = own if readout is None else readout @ own
        return found.reshape(*values.shape[:2], *found.shape[1:])


def first_stated_fit(guide: StatedGuide, quiet: Calls, strong: Calls) -> Fit:
    """Small loads come first, to settle the frequencies. Several starts allow for poor guesses."""
    form, moves = _settled(guide, strong), None
    for calls in (quiet, strong):
        fitter, rng = Fitter(calls), np.random.default_rng(0)
        fit = fitter.scored(form, moves)
        centre = fit.moves
        for _ in range(STARTS if guide.guesses else 0):
            trial = centre.copy()
            trial[0] += rng.standard_normal(len(form.start)) * (rng.random(len(form.start)) < 0.5)
            fit = min(fit, fitter.scored(form, trial), key=lambda each: each.misfit)
        fit = fitter.fitted(form, fit.moves, Stage.LINEAR, STEPS)
        moves = fit.moves
    return fit


def _settled(guide: StatedGuide, calls: Calls) -> Stated:
    """With the fewest substeps that twice as many agree with on most paths."""
    form = Stated(guide, choose_engine(guide.model, 1))
    if not isinstance(form.engine, Streaming):
        return form
    values = np.zeros((1, len(calls), len(form.start)))
    forms = [Stated(guide, choose_engine(guide.model, count)) for count in SUBSTEPS]
    coarse = forms[0].run(values, calls.paths, None)[0]
    for form, finer in pairwise(forms):
        fine = finer.run(values, calls.paths, None)[0]
        error, size = (np.linalg.norm(x, axis=2) for x in (fine - coarse, fine))
        if (error <= SETTLED * size).all(axis=1).mean() >= 0.75:
            return form
        coarse = fine
    return forms[-1]
