# A barge on its mooring lines. Reference: references.py.
parameters:
  current: {distribution: lognormal, mean: 0.5, cov: 0.2}
system: {type: python, file: unseen.py, files: [boxes.py], function: mooring, outputs: [offset, tension]}
excitation: {type: white_noise, intensity: 3, filter: {type: kanai_tajimi, omega: 0.5, zeta: 0.9}}
time: {duration: 100, dt: 0.2}
failure: {output: tension, threshold: 7.4, side: upper}
solver: {target_cov: 0.2, max_evaluations: 2000}
expect: {estimate: 2.99e-06, cov: 0.042}
