"""Fit a form to a model's responses, by the error of whole simulated histories.

The outputs are a linear regression on the form's own responses, which is solved exactly at every
step (variable projection, as simplified by Kaufman 1975). The rest is Levenberg and Marquardt's
method, with a normal prior. Each value is linear in the random parameters' standard normals, which
costs no further simulations. Histories that fit badly are given less weight.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fpa.engine.guides.form import Calls, Form, Paths
from fpa.model.arrays import Bools, Floats, Ints

# Rules of thumb, checked on the calibration's black boxes.
NUMBERS = 1000  # of one call's responses; longer histories are thinned
FEWEST_TIMES = 120
EVIDENCE = 30.0  # independent observations that one call is worth
NUDGE = 2e-3  # of a direction, for a difference in single precision
FLOOR = 0.004  # an error below this share of an output's size is no better
RUNAWAY = 4.0  # times the peak of a strong path
RIDGE = 1e-6
DAMPINGS = (0.25, 1.0, 4.0, 16.0, 100.0, 1e3, 1e5)  # tried in turn, times the last one that served
STALLED = 0.01  # of the weighted error, in one step
DIRECTIONS_AT_ONCE = 16


@dataclass(frozen=True)
class Fit:
    form: Form
    moves: Floats  # (1 + random parameters, directions)
    readout: Floats  # (outputs, the form's responses)
    offsets: Floats  # (outputs, 1 + random parameters)
    misfit: float  # the typical error of a history, as a share of its size

    def responses(self, paths: Paths) -> Floats:
        swings, units, offsets = self.in_parts(paths)
        return swings * units[:, None] + offsets[..., None]

    def in_parts(self, paths: Paths) -> tuple[Floats, Floats, Floats]:
        """Histories that suit single precision, each output's unit, and each path's offsets."""
        units = np.maximum(np.abs(self.readout).max(axis=1), 1e-300)
        values = values_of(self.form, self.moves, paths)[None]
        swings = self.form.run(values, paths, self.readout / units[:, None])[0]
        return swings, units, paths.regressors @ self.offsets.T

    @property
    def centre(self) -> Floats:
        """The form's values with the random parameters at their medians."""
        centre: Floats = self.form.start + self.moves[0] @ self.form.directions.vectors
        return centre


def values_of(form: Form, moves: Floats, paths: Paths) -> Floats:
    moved = (moves * _reach(form, moves)) @ form.directions.vectors
    values: Floats = form.start + paths.regressors @ moved
    return values


def _reach(form: Form, moves: Floats) -> Floats:
    effects = form.directions.effects
    return np.vstack([np.ones_like(effects), *[effects] * (len(moves) - 1)])


class Fitter:
    def __init__(self, calls: Calls) -> None:
        self.paths = calls.paths
        _, outputs, times = calls.responses.shape
        self._times = slice(None, None, max(1, times // max(NUMBERS // outputs, FEWEST_TIMES)))
        wanted = calls.responses[..., self._times]
        self._seen = np.isfinite(wanted).all(axis=1, keepdims=True)
        self._counts = np.maximum(self._seen.sum(axis=2), 1)
        wanted = np.where(self._seen, wanted, 0.0)
        self._means = wanted.sum(axis=(0, 2)) / self._counts.sum()
        wanted = (wanted - self._means[:, None]) * self._seen
        spread = np.sqrt((wanted**2).sum(axis=(0, 2)) / self._counts.sum())
        self._sizes = np.where(spread > 0, spread, 1.0)
        self._wanted = wanted / self._sizes[:, None]

    def scored(self, form: Form, moves: Floats | None = None) -> Fit:
        """With the best readout, and nothing else fitted."""
        return self._fit(self._first(form, moves))

    def fitted(self, form: Form, moves: Floats | None, stage: int, steps: int) -> Fit:
        trial, damping, stalls = self._first(form, moves), 1e-3, 0
        free = np.flatnonzero(form.directions.stages <= stage)
        for _ in range(steps if len(free) else 0):
            trial = replace(trial, weights=self._weights(trial.errors))
            curvature, slope, unknown = self._linearised(trial, free)
            for factor in DAMPINGS:
                moved = trial.moves.copy()
                damped = curvature + np.diag(
                    factor * damping * (np.diag(curvature) + np.diag(curvature).mean() / 10)
                )
                moved[unknown] += np.linalg.solve(damped, slope)
                other = self._trial(form, moved, trial.weights)
                if (gain := other.gain_over(trial)) > 0:
                    break
            else:
                break
            trial, damping = other, max(factor * damping, 1e-6)
            stalls = stalls + 1 if gain < STALLED else 0
            if stalls == 2:
                break
        return self._fit(trial)

    def _first(self, form: Form, moves: Floats | None) -> "_Trial":
        if moves is None:
            moves = np.zeros((self.paths.regressors.shape[1], len(form.directions.stages)))
        trial = self._trial(form, moves, np.ones(self._wanted.shape[:2]))
        return replace(trial, weights=self._weights(trial.errors))

    def _trial(self, form: Form, moves: Floats, weights: Floats) -> "_Trial":
        own = form.run(values_of(form, moves, self.paths)[None], self.paths, None)[0][
            ..., self._times
        ]
        constant = np.repeat(self.paths.regressors[..., None], own.shape[2], axis=2)
        size = np.abs(own).max(axis=1, keepdims=True)
        usual = np.quantile(np.nan_to_num(size.max(axis=2)), 0.75)
        is_sound = np.logical_and.accumulate(size <= RUNAWAY * usual, axis=2) & self._seen
        features = np.concatenate([np.where(is_sound, own, 0.0), constant * self._seen], axis=1)
        return _Trial(form, moves, features, is_sound, self._wanted, self._counts, weights)

    def _weights(self, errors: Floats) -> Floats:
        weights: Floats = (
            EVIDENCE / errors.shape[1] / (errors + np.median(errors, axis=0) + FLOOR**2)
        )
        return weights

    def _fit(self, trial: "_Trial") -> Fit:
        readout = trial.readout * self._sizes[:, None]
        misfit = np.exp(np.log(np.sqrt(trial.errors).mean(axis=0) + FLOOR).mean())
        own = readout.shape[1] - len(trial.moves)
        readout[:, own] += self._means
        return Fit(trial.form, trial.moves, readout[:, :own], readout[:, own:], float(misfit))

    def _linearised(self, trial: "_Trial", free: Ints) -> tuple[Floats, Floats, tuple[Ints, Ints]]:
        """Gauss and Newton's equations for the moves that are unknown, and which those are."""
        root = np.sqrt(trial.weights / self._counts)[..., None]
        slopes = self._slopes(trial, free) * (root * trial.is_sound).astype(np.float32)[:, None]
        flat = slopes.reshape(*slopes.shape[:2], -1)
        residuals = (trial.residuals * root).astype(np.float32).reshape(len(flat), -1, 1)
        square, pull = flat @ flat.transpose(0, 2, 1), (flat @ residuals)[..., 0]
        features = trial.features.astype(np.float32).transpose(0, 2, 1)
        shared = (slopes.reshape(len(flat), -1, slopes.shape[3]) @ features).reshape(
            *slopes.shape[:3], -1
        )
        reach = _reach(trial.form, trial.moves)[:, free]
        row, column = np.nonzero(reach)
        factors = self.paths.regressors[:, row] * reach[row, column]
        curvature = np.eye(len(row))
        for each, factor in zip(square, factors, strict=True):
            curvature += each[column][:, column] * np.outer(factor, factor)
        shared = np.einsum("pu,puof->ofu", factors, (shared * root[:, None])[:, column])
        absorbed = np.linalg.solve(trial.gram, shared)
        curvature -= shared.reshape(-1, len(row)).T @ absorbed.reshape(-1, len(row))
        curvature[np.diag_indices(len(row))] = np.maximum(np.diag(curvature), 1.0)
        unknown = row, free[column]
        return curvature, (factors * pull[:, column]).sum(axis=0) - trial.moves[unknown], unknown

    def _slopes(self, trial: "_Trial", free: Ints) -> Floats:
        """(paths, directions, outputs, times), with the readout held."""
        form, values = trial.form, values_of(trial.form, trial.moves, self.paths)
        readout = trial.readout[:, : -len(trial.moves)]
        nudges = NUDGE * np.vstack([np.zeros_like(form.start), form.directions.vectors[free]])
        found: Any = np.empty((len(values), len(nudges), *self._wanted.shape[1:]), np.float32)
        for first in range(0, len(nudges), DIRECTIONS_AT_ONCE):
            part = slice(first, first + DIRECTIONS_AT_ONCE)
            responses = form.run(values + nudges[part, None], self.paths, readout)
            found[:, part] = responses[..., self._times].transpose(1, 0, 2, 3)
        found = _finite(found)
        slopes: Floats = (found[:, 1:] - found[:, :1]) / np.float32(NUDGE)
        return slopes


def _finite(values: Floats) -> Floats:
    return values if np.isfinite(values).all() else np.nan_to_num(values, posinf=0.0, neginf=0.0)


@dataclass(frozen=True)
class _Trial:
    """One set of moves, with the readout that is best under these weights."""

    form: Form
    moves: Floats
    features: Floats  # (paths, features, times)
    is_sound: Bools  # (paths, 1, times): False once a path has run away, and predicts nothing
    wanted: Floats  # (paths, outputs, times)
    counts: Ints
    weights: Floats  # (paths, outputs)

    @cached_property
    def gram(self) -> Floats:
        products = self.features @ self.features.transpose(0, 2, 1)
        gram: Floats = np.tensordot((self.weights / self.counts).T, products, 1)
        diagonal = np.einsum("off->of", gram)
        diagonal += RIDGE * diagonal + 1e-9 * diagonal[:, -len(self.moves), None] * RIDGE
        return gram

    @cached_property
    def readout(self) -> Floats:
        products = self.wanted @ self.features.transpose(0, 2, 1)
        pull = np.einsum("po,pof->of", self.weights / self.counts, products)
        readout: Floats = np.linalg.solve(self.gram, pull[..., None])[..., 0]
        return readout

    @cached_property
    def residuals(self) -> Floats:
        return self.wanted - self.readout @ self.features

    @cached_property
    def errors(self) -> Floats:
        errors: Floats = (self.residuals**2).sum(axis=2) / self.counts
        return errors

    def gain_over(self, other: "_Trial") -> float:
        """As a share of the squared error. A logarithm keeps one wild path from blocking a step."""
        worth = EVIDENCE / self.weights.shape[1]
        ratios = 1 + self.weights * (self.errors - other.errors) / worth
        rise = worth * np.log(np.maximum(ratios, 1e-3)).sum()
        rise += (self.moves**2).sum() - (other.moves**2).sum()
        return float(-rise / (other.weights * other.errors + 1e-3 * worth).sum())
