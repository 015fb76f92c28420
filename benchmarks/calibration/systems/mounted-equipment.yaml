name: Light equipment on a yielding floor, with barriers in very different units
parameters: {mass: 2e5, k: 8e6, yield: 0.02}
system:
  type: equations
  outputs:
    acceleration: -(1.5*r + 225*d + 4e6*d^3)
  states:
    x: v
    v: -w - 0.6*v - (0.3*k*x + force)/mass
    force: 0.7*k*v - (abs(v)*force + v*abs(force))/(2*yield)
    d: r
    r: acceleration + 0.6*v + (0.3*k*x + force)/mass
excitation:
  type: white_noise
  intensity: 0.006
  envelope: 4*(exp(-0.4*t) - exp(-0.8*t))
time: {duration: 6, dt: 0.03}
failure:
  - {output: x, threshold: 0.1, side: both}
  - {output: acceleration, threshold: 3.1, side: upper}
expect: {estimate: 5.607e-4, cov: 0.008}  # 3e7 plain paths
