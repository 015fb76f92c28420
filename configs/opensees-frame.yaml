# A steel moment frame of four storeys in OpenSees, with yielding hinges, P-delta and an uncertain
# steel: a probability near 1e-5 from under 2,000 analyses, by a guide that fpa fits itself.
# Needs `pip install 'fpa[opensees]'`. Solving this file runs the code in data/opensees_frame.py.
# Units: m, kg, s.
name: Moment frame in OpenSees
parameters:
  steel: {distribution: lognormal, mean: 3e8, cov: 0.08}   # the yield stress
system:
  type: python
  file: data/opensees_frame.py
  outputs: [drift_1, drift_2, drift_3, drift_4]            # as shares of the storeys' heights
excitation:
  type: white_noise
  name: ground
  intensity: 0.015
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min(t/1.5, 1, exp(-(t - 5)/1.5))
time: {duration: 8, dt: 0.025}
failure: {output: outputs, threshold: 0.033, side: both}   # any storey
solver: {target_cov: 0.2, max_evaluations: 2000}
