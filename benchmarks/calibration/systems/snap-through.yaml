name: Shallow arch that snaps through
system:
  type: equations
  states:
    x: v
    v: w - 0.2*v + x - x^3
  initial: {x: 1}
excitation: {type: white_noise, intensity: 0.0095/(2*pi), hold: impulse}
time: {duration: 30, dt: 0.15}
failure: {output: x, threshold: -0.5, side: lower}
expect: {estimate: 6.117e-5, cov: 0.023}  # 3e7 plain paths
