"""Keep the calls that a guide learns from, and fit it to the latest of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fpa.engine.base import Engine, Peaks
from fpa.engine.external.function import FunctionEngine
from fpa.engine.guides.coefficients import Stage
from fpa.engine.guides.engine import GuideEngine
from fpa.engine.guides.fitting import Fit
from fpa.engine.guides.form import Calls
from fpa.engine.guides.loads import GuideLoads
from fpa.engine.guides.selection import first_fit, refined
from fpa.engine.guides.stated import first_stated_fit
from fpa.model.arrays import Floats, Ints
from fpa.model.external import PythonFunction

# Rules of thumb.
LATEST, LATEST_PER_PARAMETER = 56, 4  # calls in one fit
QUIET_LOADS, LINEAR = (2e-2, 2e-3, 2e-4), 0.1  # times the usual load; a share of the response
WELL_PAST = 0.25  # of the way to a barrier; what a path does farther out decides nothing


class FittingApprentice:
    def __init__(self, engine: Engine, steps: Ints, charge: Callable[[int], None]) -> None:
        assert isinstance(engine, FunctionEngine)
        self._engine, self._steps, self._charge = engine, steps, charge
        self._loads = GuideLoads(engine)
        self._quiet: Calls | None = None
        self._small: Calls | None = None
        self._watched: list[tuple[Floats, Floats]] = []
        self._fits: list[Fit] = []

    def watch_quietly(self, u: Floats) -> None:
        """Less the response to no random load, which may be far larger than theirs."""
        is_load = np.arange(u.shape[1]) >= len(self._engine.model.parameters)
        u = np.vstack([np.zeros(u.shape[1]), u * self._linear_scale(u[0] * is_load) ** is_load])
        paths, responses = self._loads.paths(u), self._called(u)[0]
        with np.errstate(invalid="ignore"):
            changes = replace(paths, loads=paths.loads - paths.loads[0]), responses - responses[0]
        self._quiet, self._small = Calls(*changes).take(slice(1, None)), Calls(paths, responses)

    def _linear_scale(self, u: Floats) -> float:
        """The largest at which the response is in proportion to the load: friction slips early."""
        responses = self._called(np.outer((0, *QUIET_LOADS), u))[0]
        with np.errstate(all="ignore"):
            units = (responses[1:] - responses[0]) / np.array(QUIET_LOADS)[:, None, None]
            sizes = np.linalg.norm(units[:-1], axis=2)
            is_off = ~(np.linalg.norm(np.diff(units, axis=0), axis=2) < LINEAR * sizes)
        return QUIET_LOADS[int(is_off.sum(axis=1).argmin())]

    def watch(self, u: Floats) -> Peaks:
        responses, excess = self._called(u)
        is_past = np.asarray((excess > WELL_PAST * np.abs(excess[..., :1])).any(axis=1))
        is_past[:, : self._steps[0]] = False
        is_late = np.logical_or.accumulate(is_past, axis=1)
        self._watched.append((u, np.where(is_late[:, None], np.nan, responses)))
        return Peaks.of(excess, self._steps)

    def fitted(self) -> GuideEngine:
        assert self._quiet is not None and self._small is not None
        model = self._engine.model
        count = LATEST + LATEST_PER_PARAMETER * len(model.parameters.stated)
        u, responses = (np.concatenate(each)[-count:] for each in zip(*self._watched, strict=True))
        calls = Calls(self._loads.paths(u), responses)
        with np.errstate(all="ignore"):
            if self._fits:
                last = Stage.LEVERS if len(self._fits) == 1 else Stage.EACH_LOOP
                self._fits.append(refined(self._fits[-1], calls, Stage.LEVERS, last))
            elif isinstance(model.external, PythonFunction) and model.external.guide:
                self._fits.append(first_stated_fit(model.external.guide, self._small, calls))
            else:
                self._fits.append(first_fit(self._quiet, calls, model.grid.dt))
        return GuideEngine(model, self._loads, self._fits[-1])

    def _called(self, u: Floats) -> tuple[Floats, Floats]:
        self._charge(len(u))
        states = self._engine.filters.states(u)
        responses = self._engine.responses(u, states)
        return responses, self._engine.excess_of(u, states, responses)
