name: First-order system in a double well
system:
  type: equations
  states: {x: x - x^3 + w}
  initial: {x: -1}
excitation: {type: white_noise, intensity: 0.047/(2*pi)}
time: {duration: 15, dt: 0.1}
failure: {output: x, threshold: 0.5, side: upper}
expect: {estimate: 5.097e-5, cov: 0.026}  # 3e7 plain paths
