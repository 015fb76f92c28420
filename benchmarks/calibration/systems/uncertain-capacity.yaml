name: Duffing oscillator with uncertain stiffness, load level and capacity
parameters:
  k: {distribution: lognormal, mean: 1, cov: 0.1}
  level: {distribution: lognormal, mean: 0.2/(2*pi), cov: 0.2}
  capacity: {distribution: normal, mean: 3.4, std: 0.35}
system:
  type: equations
  states:
    x: v
    v: w - 0.1*v - k*x - 0.3*x^3
excitation: {type: white_noise, intensity: level}
time: {duration: 25, dt: 0.125}
failure: {output: x, threshold: capacity, side: upper}
expect: {estimate: 1.033e-4, cov: 0.018}  # 3e7 plain paths
