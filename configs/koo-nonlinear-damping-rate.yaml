# Koo & Der Kiureghian (2003), table 4.3. In continuous time the rate is 0.176 per second.
name: Up-crossing rate of an oscillator with nonlinear damping
parameters: {c: 1, k: 100, S0: 100, sigma: sqrt(sqrt(S0/c)/k)}
system:
  type: equations
  states:
    x: v
    v: w - c*(v^2 + k*x^2)*v - k*x
excitation: {type: white_noise, intensity: S0}
time: {duration: 3, dt: 0.01}
failure: {output: x, threshold: 2*sigma, side: upper}
analysis: {type: crossing_rate, at: 3}
expect: {estimate: 0.1771, cov: 0.003}
