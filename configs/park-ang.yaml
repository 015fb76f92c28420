# The damage index of Park and Ang (1985): the largest displacement, plus the energy dissipated.
# Reference: splitting in time, on an independent integrator (benchmarks/calibration/splitting.py).
name: Park-Ang damage
parameters:
  omega: 4*pi
  y: 0.02                         # the yield displacement
  ultimate: 0.25                  # the displacement at failure under a single push
  beta: 0.15
system:
  type: equations
  states:
    x: v
    v: -w - 2*0.05*omega*v - omega^2*z
    z: v                          # elastic-perfectly-plastic, by its bounds
    work: z*v                     # over the stiffness
  bounds:
    z: {lower: -y, upper: y}
  maxima:
    peak: abs(x)
  outputs:
    damage: (peak + beta*(work - z^2/2)/y)/ultimate
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: damage, threshold: 1, side: upper}
expect: {estimate: 2.46e-5, cov: 0.029}
