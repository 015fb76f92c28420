# A ground motion of Rezaeian and Der Kiureghian (2010), whose frequency falls from 6 Hz.
name: Oscillator under a site-based ground motion
system: {type: oscillator, omega: 4*pi, zeta: 0.05, base: w}
excitation:
  type: rezaeian_der_kiureghian
  arias_intensity: 1.5          # m/s
  significant_duration: 8
  mid_time: 5
  omega_mid: 2*pi*5
  omega_slope: -2*pi*0.2
  zeta: 0.3
time: {duration: 16, dt: 0.01}
failure: {output: displacement, threshold: 0.06, side: both}
# 1.5 million paths of the paper's own form, in which each pulse keeps its frequency.
expect: {estimate: 4.09e-4, cov: 0.04}
