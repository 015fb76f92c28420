# The building of docs/earthquakes.md, in tonnes, kN, metres and seconds. Its first period is 0.64 s.
name: Yielding building under a Eurocode 8 spectrum
parameters:
  ag: 3          # the ground acceleration on rock, in m/s^2
  damper: 500    # of a viscous damper in each storey, in kN s/m
system:
  type: shear_building
  storeys: 3
  mass: 200
  stiffness: [110000, 95000, 70000]
  height: 3.2
  damping: {type: rayleigh, zeta: 0.03}
  bilinear: {yield_displacement: 0.02, alpha: 0.05}
  power_damping: {coefficient: damper, exponent: 1}
  base: w
excitation:
  type: response_spectrum
  spectrum: {type: eurocode_8, ag: ag, ground: C, spectrum_type: 1}
  envelope: {type: jennings, rise_end: 1.5, decay_start: 8, decay_rate: 0.6}
  periods: [0.16, 3]
time: {duration: 12, dt: 0.02}
failure: {output: drift_ratios, threshold: 0.025, side: both}
