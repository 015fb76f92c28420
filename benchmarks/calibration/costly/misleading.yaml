# A storey that a guide fits perfectly, but whose failures mostly come from a brace that no output
# shows until it snaps. Reference: references.py, which can see the brace.
parameters:
  strength: {distribution: lognormal, mean: 1, cov: 0.1}
system: {type: python, file: boxes.py, function: misleading, outputs: [drift]}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: drift, threshold: 0.295, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 1.05e-05, cov: 0.040}
