# The linear oscillator of Bucher & Macke, section 4.1, as x' = A x + B w and y = C x.
name: State-space oscillator
parameters: {omega: 1, zeta: 0.05}
system:
  type: state_space
  A: [[0, 1], [-omega^2, -2*zeta*omega]]   # or a file, such as {file: model.mat, variable: A}
  B: [0, 1]
  C: [1, 0]
  outputs: [x]                             # a name for each row of C
excitation: {type: white_noise, intensity: 0.2/(2*pi)}
time: {duration: 50, dt: 0.05}
failure: {output: x, threshold: 4, side: upper}
expect: {estimate: 1.111e-3, cov: 0.002}
