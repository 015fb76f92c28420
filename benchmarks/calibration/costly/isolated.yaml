# A building on friction pendulums that pounds its moat wall. Reference: references.py.
parameters:
  friction: {distribution: lognormal, mean: 0.06, cov: 0.2}
system: {type: python, file: boxes.py, function: isolated, outputs: [bearing, drift_1, drift_2]}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure:
  - {output: drift_1, threshold: 0.052, side: both}
  - {output: drift_2, threshold: 0.052, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 2.16e-06, cov: 0.111}
