"""Linear chains to start a fit from, found in a model's responses to very small loads."""

from dataclasses import replace

import numpy as np

from fpa.engine.guides.chain import Chain
from fpa.engine.guides.coefficients import Stage
from fpa.engine.guides.fitting import Fit, Fitter
from fpa.engine.guides.form import Calls, Form
from fpa.model.arrays import Floats

# Rules of thumb.
MOST_MASSES = 12
CLEARLY_BETTER = 0.75  # times another misfit
LINEAR_STEPS = 8
CLOSE = 0.03  # a linear misfit that needs no other account of the load


def linear_fit(fitter: Fitter, form: Form) -> Fit:
    return fitter.fitted(form, None, Stage.LINEAR, LINEAR_STEPS)


def forced_or_carried(fitter: Fitter, chain: Chain) -> Fit:
    """The loads act as forces, unless it fits far better that they move the supports."""
    forced = linear_fit(fitter, chain)
    if forced.misfit < CLOSE:
        return forced
    fit = carried(fitter, chain)
    return fit if fit.misfit < CLEARLY_BETTER * forced.misfit else forced


def carried(fitter: Fitter, chain: Chain) -> Fit:
    return fitter.fitted(chain.having({"support": 1.0}), None, Stage.LINEAR, 2 * LINEAR_STEPS)


def centred(fit: Fit) -> Chain:
    assert isinstance(fit.form, Chain)
    return fit.form.at(fit.centre)


def linear_chain(
    stiffness: Floats, mass: Floats, is_linked: bool, quiet: Calls, dt: float
) -> Chain:
    """From values in the problem's unit of time."""
    chain = Chain.of(len(mass), is_linked, dt, quiet.paths.loads)
    chain = replace(chain, is_rectified=quiet.has_sizes)
    first = float(chain.having({"stiffness": stiffness, "mass": mass}).frequencies[0])
    chain = replace(chain, dt=first * dt).having({"stiffness": stiffness / first**2, "mass": mass})
    chain = chain.having({"dashpot": min(0.04, 0.3 / chain.frequencies[-1])})
    return sized(chain, quiet)


def sized(chain: Chain, quiet: Calls) -> Chain:
    """With the loads at a size that keeps the deformations well within the kernel's range."""
    largest = float((np.abs(quiet.paths.loads).max(axis=(0, 2)) * chain.load_scales).max())
    return replace(chain, load_scales=chain.load_scales * 0.1 / (largest or 1.0))
