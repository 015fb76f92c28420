"""Stands in for a finite-element program: program.py INPUT OUTPUT.

The input has a number on each line: the step, the circular frequency and the damping ratio of an
oscillator, then the force on it in each step. The output has its displacement at each time.
"""

import cmath
import sys
from pathlib import Path

with Path(sys.argv[1]).open() as given:
    dt, omega, zeta, *forces = map(float, given)
pole = omega * complex(-zeta, (1 - zeta**2) ** 0.5)
decay, state = cmath.exp(pole * dt), 0j
with Path(sys.argv[2]).open("w") as out:
    for force in forces:
        print(state.imag / pole.imag, file=out)
        state = decay * state + (decay - 1) / pole * force
