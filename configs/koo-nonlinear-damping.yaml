# Koo & Der Kiureghian (2003), table 4.2. The response is stationary long before 3 s.
# In continuous time the answer is 2.38e-5; noise held for 0.01 s raises it by a third.
name: Tail of an oscillator with nonlinear damping
parameters: {c: 1, k: 100, S0: 100, sigma: sqrt(sqrt(S0/c)/k)}
system:
  type: equations
  states:
    x: v
    v: w - c*(v^2 + k*x^2)*v - k*x
excitation: {type: white_noise, intensity: S0}
time: {duration: 3, dt: 0.01}
failure: {output: x, threshold: 3*sigma, side: upper}
analysis: {type: exceedance, at: 3}
expect: {estimate: 3.21e-5, cov: 0.007}
