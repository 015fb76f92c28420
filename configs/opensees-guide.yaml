# The building of opensees-building.yaml at a rare drift, with a guide of the user's own: a shear
# building whose storeys' stiffness and damping fpa fits. Needs `pip install 'fpa[opensees]'`.
# Solving this file runs the code in data/opensees_building.py. Units: m, kg, s.
name: OpenSees building with its own guide
parameters:
  mass: 2e4
  stiffness: 8e6
  strength: {distribution: lognormal, mean: 1e5, cov: 0.1}
  hardening: 0.05
  zeta: 0.05
system: {type: python, file: data/opensees_building.py, outputs: [drift_1, drift_2]}
guide:
  fit: {k: 6e6, c: 5e4}   # first guesses
  system:
    type: shear_building
    storeys: 2
    mass: mass
    stiffness: k
    damping: c
    bilinear: {yield_displacement: strength/k, alpha: hardening}
    base: ground
excitation:
  type: white_noise
  name: ground
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min(t/2, 1, exp(-(t - 6)/2))
time: {duration: 8, dt: 0.02}
failure: {output: outputs, threshold: 0.12, side: both}
solver: {target_cov: 0.2, max_evaluations: 2000}
