# Koo & Der Kiureghian (2003), examples 3.8 and 4.4. The report integrates FORM's crossing rate to
# 2.50e-2, which is recomputed as 2.49e-2 on a grid of 0.5 s. Poisson's estimate follows from that.
name: Out-crossings of a Duffing oscillator under an earthquake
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
solver: {method: outcrossing}
expect: {estimate: 1 - exp(-2.49e-2), tolerance: 0.05}
