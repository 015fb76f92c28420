# Under P-delta the force falls to nothing at 0.4, and beyond that the mass runs away.
# Reference: splitting in time, on an independent integrator (../splitting.py).
system:
  type: oscillator
  omega: 4*pi
  zeta: 0.05
  bilinear: {yield_displacement: 0.04, alpha: 0}
  p_delta: 0.1
  base: w
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: displacement, threshold: 1, side: both}
expect: {estimate: 1.512e-5, cov: 0.037}
