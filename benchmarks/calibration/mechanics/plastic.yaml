# Elastic-perfectly-plastic.
# Reference: the mean of many independent runs of subset simulation, on an independent integrator.
system: {type: oscillator, omega: 4*pi, zeta: 0.05, bilinear: {yield_displacement: 0.015, alpha: 0}, base: w}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: displacement, threshold: 0.3, side: both}
expect: {estimate: 2.40e-6, cov: 0.035}
