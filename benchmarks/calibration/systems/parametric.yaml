name: Column under a random axial load and a random side load
system:
  type: equations
  states:
    x: v
    v: side - 0.1*v - (1 + axial)*x
excitation:
  - {type: white_noise, name: axial, intensity: 0.06/(2*pi)}
  - {type: white_noise, name: side, intensity: 0.2/(2*pi)}
time: {duration: 25, dt: 0.125}
failure: {output: x, threshold: 6.2, side: both}
expect: {estimate: 1.017e-4, cov: 0.018}  # 3e7 plain paths
