# A listing ship with a softening righting arm and a tank that no output shows.
# Reference: references.py.
parameters:
  stability: {distribution: lognormal, mean: 1, cov: 0.05}
system: {type: python, file: boxes.py, function: ship, outputs: [roll]}
excitation: {type: white_noise, intensity: 1.5e-4}
time: {duration: 100, dt: 0.25}
failure: {output: roll, threshold: 0.6, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 1.45e-06, cov: 0.056}
