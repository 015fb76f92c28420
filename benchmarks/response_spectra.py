"""The median response spectra of fpa's motions, by scipy's integration of their histories.

The oscillators and the targets are written out here, so that they share no code with the fit.
"""

import math
import sys
import time

import numpy as np
from scipy import signal

import fpa
from fpa.model.arrays import Floats
from fpa.study.plan import plan

PATHS, BATCH = 4000, 500
ENVELOPES = {  # with the duration of the run
    "long": ({"type": "shinozuka_sato", "rise_rate": 0.25, "decay_rate": 0.08}, 45),
    "usual": ({"type": "jennings", "rise_end": 2, "decay_start": 10, "decay_rate": 0.4}, 18),
    "constant": (1, 10),
    "short": ({"type": "saragoni_hart", "peak_time": 1.5, "power": 2}, 10),
    "very short": ({"type": "trapezoid", "rise_end": 0.3, "decay_start": 1.5, "decay_end": 2.5}, 8),
}
SPECTRA = {  # the keys; then the peak ground acceleration and the three corner periods
    "EC8 1 A": ({"ground": "A", "spectrum_type": 1}, (1.0, 0.15, 0.4, 2.0)),
    "EC8 1 B": ({"ground": "B", "spectrum_type": 1}, (1.2, 0.15, 0.5, 2.0)),
    "EC8 1 D": ({"ground": "D", "spectrum_type": 1}, (1.35, 0.2, 0.8, 2.0)),
    "EC8 2 A": ({"ground": "A", "spectrum_type": 2}, (1.0, 0.05, 0.25, 1.2)),
    "EC8 2 D": ({"ground": "D", "spectrum_type": 2}, (1.8, 0.1, 0.3, 1.2)),
    "ASCE rock": ({"SDS": 1.0, "SD1": 0.3, "TL": 8}, (0.4, 0.06, 0.3, 8.0)),
    "ASCE soft": ({"SDS": 1.0, "SD1": 1.2, "TL": 4}, (0.4, 0.24, 1.2, 4.0)),
}
CASES = [
    ("EC8 1 B", "usual", 0.05, 0.01),
    ("EC8 1 D", "usual", 0.02, 0.01),
    ("EC8 1 A", "usual", 0.2, 0.01),
    ("EC8 2 A", "usual", 0.05, 0.01),
    ("EC8 2 D", "constant", 0.05, 0.005),
    ("EC8 1 B", "constant", 0.1, 0.0025),
    ("ASCE rock", "usual", 0.05, 0.01),
    ("ASCE soft", "long", 0.05, 0.01),
    ("EC8 1 D", "short", 0.05, 0.01),
    ("EC8 2 D", "short", 0.05, 0.005),
    ("ASCE soft", "short", 0.05, 0.01),
    ("EC8 2 A", "very short", 0.05, 0.01),
    ("EC8 1 B", "very short", 0.05, 0.01),
    ("EC8 1 B", "usual", 0.05, 0.02),
]


def target(name: str, period: float, damping: float) -> float:
    ground, rise, flat, long = SPECTRA[name][1]
    plateau = 2.5 * ground * max(0.55, math.sqrt(10 / (5 + 100 * damping)))
    if period < rise:
        return ground + (plateau - ground) * period / rise
    return plateau * min(1, flat / period) * min(1, long / period)


def peaks(motions: Floats, dt: float, period: float, damping: float) -> Floats:
    """Exact for accelerations that are joined by straight lines."""
    omega = math.tau / period
    system = ([omega**2], [1, 2 * damping * omega, omega**2])
    numerator, denominator, _ = signal.cont2discrete(system, dt, "foh")
    return np.asarray(np.abs(signal.lfilter(numerator.ravel(), denominator, motions)).max(axis=1))


def row(name: str, shape: str, damping: float, dt: float) -> str:
    envelope, duration = ENVELOPES[shape]
    code = {"type": "eurocode_8", "ag": 1} if name.startswith("EC8") else {"type": "asce_7"}
    spectrum = code | SPECTRA[name][0] | {"scale": 1}
    motion = {"spectrum": spectrum, "envelope": envelope, "damping": damping}
    started = time.process_time()
    document = fpa.load(
        {
            "system": {"type": "oscillator", "omega": 6, "zeta": 0.05, "base": "w"},
            "excitation": {"type": "response_spectrum", **motion},
            "time": {"duration": duration, "dt": dt},
            "failure": {"output": "displacement", "threshold": 1, "side": "both"},
        }
    )
    problem = plan(document).problem
    seconds, rng = time.process_time() - started, np.random.default_rng(1)
    periods, found = np.geomspace(0.1, 3, 20).tolist(), []
    for _ in range(PATHS // BATCH):
        motions = problem.histories(rng.standard_normal((BATCH, problem.dimension))).inputs["w"]
        found.append([peaks(motions, dt, period, damping) for period in periods])
    misfits = np.median(np.hstack(found), axis=1) / [target(name, t, damping) for t in periods] - 1
    worst, own = int(np.abs(misfits).argmax()), problem.model.matches[0].worst[1]
    return (
        f"| {name} | {shape} | {damping} | {dt} | {misfits[worst]:+.1%} at {periods[worst]:.2g} s "
        f"| {own:+.1%} | {'yes' if problem.warnings else 'no'} | {seconds:.1f} |\n"
    )


if __name__ == "__main__":
    header = "Spectrum | Envelope | Damping | dt | Largest misfit | Reported | Warned | CPU s"
    sys.stdout.write(f"| {header} |\n{'|---' * 8}|\n")
    for case in CASES:
        sys.stdout.write(row(*case))
        sys.stdout.flush()
