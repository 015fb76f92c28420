# A 40 m cantilever of four beam elements, as a finite-element program exports it. Odd degrees of
# freedom are sways; even ones are rotations and have no mass. Units: m, kg, s.
# The reference is the Gaussian tail, with the variance of the full model from Lyapunov's equation.
name: Tower from matrix files
system:
  type: matrices
  stiffness: data/tower-stiffness.mtx
  mass: data/tower-mass.csv             # one column is a diagonal
  damping: {type: modal, zeta: 0.02}
  modes: 3
  base: w
  influence: [1, 0, 1, 0, 1, 0, 1, 0]
  output_matrix: [[6e8, -2e9, 0, 0, 0, 0, 0, 0]]   # output_1 is the moment at the foot
excitation: {type: white_noise, intensity: 0.01, hold: impulse}
time: {duration: 20, dt: 0.01}
failure: {output: output_1, threshold: 1.5e7, side: both}
analysis: {type: exceedance, at: 20}
expect: {estimate: 2.409e-5, cov: 0.001}
