"""Linear chains to start a fit from, found in a model's responses to very small loads."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpa.engine.guides.chain import Chain
from fpa.engine.guides.coefficients import Stage
from fpa.engine.guides.fitting import Fit, Fitter
from fpa.engine.guides.form import Calls
from fpa.model.arrays import Floats

# Rules of thumb.
MOST_MASSES, MOST_MODES = 12, 4
FREQUENCIES = 48  # that are scanned for each further mode
WORTH_A_MODE = 0.75  # the misfit must fall to this share
LINEAR_STEPS, READINGS = 8, 3
MASS_RATIO = 100.0  # between neighbours, at most
DAMPING = 0.04  # of a mode that is being looked for

Mode = tuple[float, float]  # a circular frequency and a damping ratio


def storey_chain(quiet: Calls, dt: float) -> Fit | None:
    """The best reading of the first or last outputs as the storeys or floors of a building."""
    fitter = Fitter(quiet)
    chains = (_from_accelerations(floors, quiet, dt) for floors in _readings(quiet.responses))
    fits = sorted(
        (fitter.scored(chain) for chain in chains if chain is not None), key=_misfit_per_mass
    )
    fits = [fitter.fitted(fit.form, None, Stage.LINEAR, LINEAR_STEPS) for fit in fits[:READINGS]]
    return min(fits, key=_misfit_per_mass, default=None)


def _misfit_per_mass(fit: Fit) -> float:
    """A storey that small loads hardly show may still yield on its own."""
    return fit.misfit / centred(fit).masses


def modal_chains(quiet: Calls, dt: float) -> Iterator[Fit]:
    """Chains with the first two, three or four modes; then those modes side by side."""
    fitter, times = Fitter(quiet), quiet.responses.shape[2]
    scanned = np.geomspace(np.pi / (times * dt), 2 / dt, FREQUENCIES)
    modes, banks = list[Mode](), list[Fit]()
    while len(banks) < MOST_MODES:
        trials = (_bank(sorted([*modes, (each, DAMPING)]), quiet, dt) for each in scanned)
        best = min(map(fitter.scored, trials), key=lambda fit: fit.misfit)
        best = fitter.fitted(best.form, None, Stage.LINEAR, LINEAR_STEPS)
        if banks and best.misfit > WORTH_A_MODE * banks[-1].misfit:
            break
        banks.append(best)
        modes = _modes(centred(best), dt)
        if len(modes) > 1 and (chain := _with_modes(modes, quiet, dt)) is not None:
            yield fitter.fitted(chain, None, Stage.LINEAR, LINEAR_STEPS)
    yield banks[-1]


def centred(fit: Fit) -> Chain:
    assert isinstance(fit.form, Chain)
    return fit.form.at(fit.centre)


def _readings(responses: Floats) -> Iterator[Floats]:
    """Displacements of floors, from the lowest: the outputs are those, or their differences."""
    outputs = responses.shape[1]
    for count in range(2, min(outputs, MOST_MASSES) + 1):
        for first in dict.fromkeys((0, outputs - count)):
            part = responses[:, first : first + count]
            for ordered in (part, part[:, ::-1]):
                yield from (ordered.cumsum(axis=1), ordered)


def _from_accelerations(floors: Floats, quiet: Calls, dt: float) -> Chain | None:
    """Regress each floor's acceleration on the drifts below and above it, and on the loads."""
    drifts, loads = np.diff(floors, axis=1, prepend=0.0), quiet.paths.loads
    accelerations = np.diff(floors, 2, axis=2) / dt**2
    middle = drifts[..., 1:-1] + np.diff(drifts, 2, axis=2) / 12  # Numerov's rule
    rates = drifts[..., 2:] - drifts[..., :-2]
    count, inputs = floors.shape[1], loads.shape[1]
    stiffness, mass, gains = np.ones(count + 1), np.ones(count), np.zeros((inputs, count))
    for i in range(count):
        near = slice(i, i + 2)
        parts = middle[:, near], rates[:, near], loads[..., :-2], loads[..., 1:-1]
        found = _regressed(accelerations[:, i], np.concatenate(parts, axis=1))
        below, above = -found[0], found[1] if i + 1 < count else 1.0
        if not (below > 0 and above > 0):
            return None
        if i:
            mass[i] = np.clip(
                stiffness[i] / below, mass[i - 1] / MASS_RATIO, mass[i - 1] * MASS_RATIO
            )
        stiffness[i], stiffness[i + 1] = below * mass[i], above * mass[i]
        gains[:, i] = found[-2 * inputs :].reshape(2, inputs).sum(axis=0)
    return _sized(_chain(stiffness[:-1], mass, True, quiet, dt).with_gains(gains), quiet)


def _regressed(wanted: Floats, regressors: Floats) -> Floats:
    """Over (paths, regressors, times), leaving out each path's mean: a static load's share."""
    seen = np.isfinite(wanted) & np.isfinite(regressors).all(axis=1)
    columns = np.where(seen[:, None], regressors, 0.0)
    columns = (columns - columns.mean(axis=2, keepdims=True)).transpose(0, 2, 1)[seen]
    sizes = np.maximum(np.abs(columns).max(axis=0, initial=0.0), 1e-300)
    found: Floats = np.linalg.lstsq(columns / sizes, wanted[seen], rcond=1e-8)[0] / sizes
    return found


def _bank(modes: list[Mode], quiet: Calls, dt: float) -> Chain:
    frequencies, ratios = np.transpose(modes)
    bank = _chain(frequencies**2, np.ones(len(modes)), False, quiet, dt)
    return bank.having({"dashpot": 2 * ratios / np.sqrt(bank.value("stiffness")), "drag": 0.0})


def _modes(bank: Chain, dt: float) -> list[Mode]:
    own = np.sqrt(bank.value("stiffness") / bank.value("mass"))
    ratios = (bank.value("dashpot") * own + bank.value("drag") / own) / 2
    return sorted(zip(own * bank.dt / dt, np.clip(ratios, 0.001, 0.7), strict=True))


def _with_modes(modes: list[Mode], quiet: Calls, dt: float) -> Chain | None:
    """By Lanczos' recursion, with the modal masses that a uniform shear beam would have."""
    frequencies = np.transpose(modes)[0]
    squares, vector = frequencies**2, frequencies / np.linalg.norm(frequencies)
    stiffness, mass, basis = [float(squares.mean())], [1.0], [vector]
    for _ in range(len(squares) - 1):
        following = squares * basis[-1]
        above = float(basis[-1] @ following) * mass[-1] - stiffness[-1]
        following -= np.transpose(basis) @ (basis @ following)
        coupling = float(np.linalg.norm(following))
        if not min(above / mass[-1], coupling) > 1e-6 * squares[0]:
            return None
        stiffness.append(above)
        mass.append((above / coupling) ** 2 / mass[-1])
        basis.append(following / coupling)
    return _chain(np.array(stiffness), np.array(mass), True, quiet, dt)


def _chain(stiffness: Floats, mass: Floats, is_linked: bool, quiet: Calls, dt: float) -> Chain:
    """From values in the problem's unit of time."""
    chain = Chain.of(len(mass), is_linked, dt, quiet.paths.loads)
    first = float(chain.having({"stiffness": stiffness, "mass": mass}).frequencies[0])
    chain = replace(chain, dt=first * dt).having({"stiffness": stiffness / first**2, "mass": mass})
    chain = chain.having({"dashpot": min(0.04, 0.3 / chain.frequencies[-1])})
    return _sized(chain, quiet)


def _sized(chain: Chain, quiet: Calls) -> Chain:
    """With the loads at a size that keeps the deformations well within the kernel's range."""
    largest = float((np.abs(quiet.paths.loads).max(axis=(0, 2)) * chain.load_scales).max())
    return replace(chain, load_scales=chain.load_scales * 0.1 / (largest or 1.0))
