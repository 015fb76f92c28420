# A tower in the wind, with a pendulum damper. Reference: references.py.
parameters:
  tuning: {distribution: lognormal, mean: 1, cov: 0.05}
system: {type: python, file: unseen.py, files: [boxes.py], function: tower, outputs: [top, angle]}
excitation: {type: white_noise, intensity: 3, filter: {type: kanai_tajimi, omega: 0.5, zeta: 0.9}}
time: {duration: 100, dt: 0.2}
failure: {output: top, threshold: 0.79, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 1.14e-06, cov: 0.045}
