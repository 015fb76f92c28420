# A bridge deck that may come off its seat. Reference: references.py.
parameters:
  soil: {distribution: lognormal, mean: 1, cov: 0.12}
system: {type: python, file: unseen.py, files: [boxes.py], function: pier, outputs: [footing, column, deck]}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: deck, threshold: 0.35, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 9.95e-07, cov: 0.069}
