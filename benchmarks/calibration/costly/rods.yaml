# Two storeys braced by rods that go slack, with a viscous damper. Reference: references.py, 148 runs.
parameters:
  strength: {distribution: lognormal, mean: 1, cov: 0.1}
system: {type: python, file: boxes.py, function: rods, outputs: [drift_1, drift_2]}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: outputs, threshold: 0.165, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 1.02e-06, cov: 0.04}
