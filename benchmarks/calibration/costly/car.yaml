# The suspension of a car on a rough road. Reference: references.py.
parameters:
  payload: {distribution: lognormal, mean: 1, cov: 0.1}
system: {type: python, file: boxes.py, function: car, outputs: [travel, tyre]}
excitation: {type: white_noise, intensity: 6e-4}
time: {duration: 4, dt: 0.01}
failure: {output: travel, threshold: 0.145, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 4.02e-07, cov: 0.073}
