# Koo & Der Kiureghian (2003), example 4.4: the mean time beyond the barrier, in seconds.
# The printed 2.34e-3 is FORM's approximation; the reference is from a million paths.
name: Excursions of a Duffing oscillator under an earthquake
parameters: {c: 0.2*pi, k: (2*pi)^2, sigma0: sqrt(pi/(c*k))}
system:
  type: equations
  states:
    x: v
    v: w - c*v - k*(x + x^3)
excitation:
  type: white_noise
  intensity: 1
  filter: {type: kanai_tajimi, omega: 5*pi, zeta: 0.6}
  envelope: where(t < 5, t^2/25, where(t < 10, 1.0, exp(-(t - 10)/2)))
time: {duration: 12, dt: 0.025}
failure: {output: x, threshold: 3*sigma0, side: upper}
analysis: {type: excursions}
expect: {estimate: 1.70e-3, cov: 0.012}
