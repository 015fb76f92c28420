# Two storeys of yielding steel in OpenSees, under an earthquake, with an uncertain strength.
# Needs `pip install 'fpa[opensees]'`. Solving this file runs the code in data/opensees_building.py.
# Units: m, kg, s.
name: Yielding building in OpenSees
parameters:
  mass: 2e4
  stiffness: 8e6
  strength: {distribution: lognormal, mean: 1e5, cov: 0.1}
  hardening: 0.05
  zeta: 0.05
system:
  type: python
  file: data/opensees_building.py
  outputs: [drift_1, drift_2]
  timeout: 30
excitation:
  type: white_noise
  name: ground
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min(t/2, 1, exp(-(t - 6)/2))
time: {duration: 8, dt: 0.02}
failure: {output: outputs, threshold: 0.08, side: both}   # either storey
solver: {target_cov: 0.2, max_evaluations: 5000}
