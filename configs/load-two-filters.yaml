# Two filters on one noise, each with its own envelope (Koo & Der Kiureghian, equation 2.35):
# high frequencies arrive first, low ones later. The reference is Duhamel's integral, by quadrature.
name: Earthquake whose frequency content changes
system: {type: oscillator, omega: 2*pi, zeta: 0.05, base: w}
excitation:
  type: white_noise
  intensity: 0.005
  hold: impulse
  filter:                             # side by side; the outputs are added
    - type: kanai_tajimi
      omega: 5*pi
      zeta: 0.4
      envelope: {type: saragoni_hart, peak_time: 3, power: 2}
    - type: kanai_tajimi
      omega: 2*pi
      zeta: 0.2
      envelope: {type: saragoni_hart, peak_time: 8, power: 3}
time: {duration: 6, dt: 0.01}
failure: {output: displacement, threshold: 0.15, side: upper}
analysis: {type: exceedance, at: 6}
expect: {estimate: 2.4619e-3, cov: 0.001}
