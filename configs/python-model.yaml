# Au & Beck's oscillator at three standard deviations, computed by a Python function.
# Solving this file runs the code in data/oscillator.py.
name: Oscillator as a Python function
parameters: {omega: 2*pi, zeta: 0.02}
system:
  type: python
  file: data/oscillator.py
  outputs: [x]
  timeout: 10             # seconds for one call
excitation: {type: white_noise, intensity: 1}
time: {duration: 15, dt: 0.05}
failure: {output: x, threshold: 1.661683, side: both}
solver: {target_cov: 0.1, max_evaluations: 10000}   # a Python model needs a budget
expect: {estimate: 5.422e-2, cov: 0.002}
