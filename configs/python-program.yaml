# Au & Beck's oscillator at five standard deviations, computed by a separate program that reads and
# writes files. Solving this file runs the code in data/run_program.py and data/program.py.
name: Oscillator as another program
parameters: {omega: 2*pi, zeta: 0.02}
system:
  type: python
  file: data/run_program.py
  files: [data/program.py]
  outputs: [x]
excitation: {type: white_noise, intensity: 1}
time: {duration: 15, dt: 0.05}
failure: {output: x, threshold: 2.769471, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
