# An eccentric floor on four smoothly yielding walls, shaken in two directions.
# Reference: references.py.
parameters:
  strength: {distribution: lognormal, mean: 1, cov: 0.1}
system: {type: python, file: boxes.py, function: torsion, outputs: [wall_1, wall_2, wall_3, wall_4]}
excitation:
  - name: east
    type: white_noise
    intensity: 0.02
    filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
    envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
  - name: north
    type: white_noise
    intensity: 0.02
    filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
    envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: outputs, threshold: 0.26, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 9.89e-07, cov: 0.060}
