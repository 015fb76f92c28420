# A ground motion without drift, and a named envelope. The reference is Duhamel's integral, by
# quadrature.
name: Clough-Penzien ground motion
system: {type: oscillator, omega: 2*pi, zeta: 0.05, base: w}
excitation:
  type: white_noise
  intensity: 0.005
  hold: impulse
  filter:
    type: clough_penzien
    omega: 15.7                       # the soil
    zeta: 0.6
    omega_high_pass: 1.57             # removes the lowest frequencies
    zeta_high_pass: 0.8
  envelope: {type: jennings, rise_end: 2, decay_start: 5, decay_rate: 0.3}
time: {duration: 6, dt: 0.01}
failure: {output: displacement, threshold: 0.12, side: upper}
analysis: {type: exceedance, at: 6}
expect: {estimate: 9.660e-7, cov: 0.001}
