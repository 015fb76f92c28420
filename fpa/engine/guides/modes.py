"""Start a fit from the modes that the outputs show."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from fpa.engine.guides.chain import Chain
from fpa.engine.guides.fitting import Fit, Fitter
from fpa.engine.guides.form import Calls
from fpa.engine.guides.starts import (
    CLEARLY_BETTER,
    MOST_MASSES,
    carried,
    centred,
    forced_or_carried,
    linear_chain,
    linear_fit,
    sized,
)
from fpa.model.arrays import Floats

# Rules of thumb.
MOST_MODES = 4
FREQUENCIES = 48  # that are scanned for each further mode
DAMPING = 0.04  # of a mode that is being looked for
TAPERS = (1.0, 0.7, 0.4, 0.2)  # the top storey's stiffness over the first's
EXACT = 0.015  # a misfit that leaves no room for another mode
EVENNESS = 0.01  # the pull of springs towards one stiffness, where the modes leave it open


class Mode(NamedTuple):
    frequency: float  # circular
    damping: float  # ratio
    gains: tuple[float, ...]  # of each load


def modal_chains(quiet: Calls, dt: float) -> Iterator[Fit]:
    """Chains with the first two, three or four modes; those on springs; and side by side."""
    fitter, modes, banks = Fitter(quiet), list[Mode](), list[Fit]()
    while len(banks) < MOST_MODES:
        best = _with_another_mode(modes, fitter, quiet, dt)
        if banks and best.misfit > CLEARLY_BETTER * banks[-1].misfit:
            break
        banks.append(best)
        modes = _modes(centred(best), dt)
        if len(modes) > 1 and (chain := _with_modes(modes, quiet, dt)) is not None:
            yield forced_or_carried(fitter, chain)
    if (chain := _on_springs(banks[-1])) is not None:
        yield linear_fit(fitter, sized(chain, quiet))
    yield banks[-1]
    if len(banks) == 1:  # small loads cannot tell which way one oscillator is driven
        yield carried(fitter, centred(banks[0]))


def tapered_chains(quiet: Calls, dt: float) -> Iterator[Fit]:
    """Usual buildings with the first mode of outputs that have no sign, which hide the others."""
    fitter = Fitter(quiet)
    single = _with_another_mode([], fitter, quiet, dt)
    if single.misfit < EXACT:
        yield single
    first = _modes(centred(single), dt)[0].frequency
    for masses in dict.fromkeys((np.clip(quiet.responses.shape[1], 3, MOST_MASSES), 2, 5)):
        chains = []
        for top in TAPERS:
            stiffness, mass = 1 - (1 - top) * np.linspace(0, 1, masses) ** 2, np.ones(masses)
            own = linear_chain(stiffness, mass, True, quiet, dt).dt / dt
            chains.append(linear_chain(stiffness * (first / own) ** 2, mass, True, quiet, dt))
        best = min(map(fitter.scored, chains), key=lambda fit: fit.misfit)
        yield linear_fit(fitter, centred(linear_fit(fitter, best.form)))


def _with_another_mode(modes: list[Mode], fitter: Fitter, quiet: Calls, dt: float) -> Fit:
    scanned = np.geomspace(np.pi / (quiet.responses.shape[2] * dt), 2 / dt, FREQUENCIES)
    driven = np.eye(quiet.paths.loads.shape[1])[:MOST_MODES]
    further = (Mode(each, DAMPING, tuple(gains)) for each, gains in product(scanned, driven))
    trials = (_bank(sorted([*modes, each]), quiet, dt) for each in further)
    best = min(map(fitter.scored, trials), key=lambda fit: fit.misfit)
    return linear_fit(fitter, best.form)


def _bank(modes: list[Mode], quiet: Calls, dt: float) -> Chain:
    frequencies, ratios, gains = map(np.array, zip(*modes, strict=True))
    bank = linear_chain(frequencies**2, np.ones(len(modes)), False, quiet, dt).having_gains(gains.T)
    return bank.having({"dashpot": 2 * ratios / np.sqrt(bank.value("stiffness")), "drag": 0.0})


def _modes(bank: Chain, dt: float) -> list[Mode]:
    own = np.sqrt(bank.value("stiffness") / bank.value("mass"))
    ratios = (bank.value("dashpot") * own + bank.value("drag") / own) / 2
    gains = map(tuple, (bank.gains / np.maximum(np.abs(bank.gains).max(axis=0), 1e-9)).T)
    return sorted(map(Mode, own * bank.dt / dt, np.clip(ratios, 0.001, 0.7), gains))


def _with_modes(modes: list[Mode], quiet: Calls, dt: float) -> Chain | None:
    """By Lanczos' recursion, with the modal masses that a uniform shear beam would have."""
    frequencies = np.array([mode.frequency for mode in modes])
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
    return linear_chain(np.array(stiffness), np.array(mass), True, quiet, dt)


def _on_springs(bank: Fit) -> Chain | None:
    """The modes, held by one spring for each output, as a floor is by its walls.

    The springs' stiffnesses are those under which the mode shapes are orthogonal.
    """
    modes = centred(bank)
    count, springs = modes.masses, len(bank.readout)
    shapes = bank.readout[:, :count] * np.abs(modes.gains).max(axis=0)
    shapes = bank.readout[:, :count] / np.abs(shapes).max(axis=1, keepdims=True)
    sizes = np.linalg.norm(shapes, axis=0)
    if not (1 < count <= springs <= MOST_MASSES and np.isfinite(shapes / sizes).all()):
        return None
    shapes, (first, second) = shapes / sizes, np.triu_indices(count, 1)
    rows = (shapes[:, first] * shapes[:, second]).T, np.ones(springs), EVENNESS * np.eye(springs)
    wanted = np.r_[0 * first, springs, [EVENNESS] * springs]
    stiffness = np.maximum(nnls(np.vstack(rows), wanted)[0], EVENNESS)
    squares = modes.value("stiffness") / modes.value("mass")

    def padded(values: Floats, idle: float = 0.0) -> Floats:
        """A chain has a mass for each spring; those that are left over touch nothing."""
        return np.concatenate([values, np.full((*values.shape[:-1], springs - count), idle)], -1)

    chain = modes.on_springs(padded(shapes)).having_gains(padded(modes.gains * sizes))
    drag = modes.value("drag") + modes.value("dashpot") * squares
    mass = padded(stiffness @ shapes**2 / squares, 1.0)
    return chain.having(
        {"stiffness": stiffness, "mass": mass, "dashpot": 0.0, "drag": padded(drag, 1.0)}
    )
