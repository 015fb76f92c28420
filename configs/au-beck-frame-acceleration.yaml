# Au & Beck (2001), example 2: any node reaches 0.3 g. The paper prints 2.24e-5.
# Its first frequencies are 0.552 and 1.564 Hz. The paper's 17.5 for the high-pass filter is a
# misprint for 1.57. Units: m, kg, s.
name: Six-storey frame, acceleration
parameters: {inch: 0.0254, tonne: 1000, g: 9.81}
system:
  type: frame
  bays: [7.32, 7.32, 7.32]
  storeys: [5.49, 3.81, 3.81, 3.81, 3.81, 3.81]
  modulus: 200e9
  sections:
    W14x159: {area: 46.7*inch^2, inertia: 1900*inch^4}
    W14x132: {area: 38.8*inch^2, inertia: 1530*inch^4}
    W14x99: {area: 29.1*inch^2, inertia: 1110*inch^4}
    W27x161: {area: 47.6*inch^2, inertia: 6310*inch^4}
    W27x114: {area: 33.6*inch^2, inertia: 4080*inch^4}
    W24x84: {area: 24.7*inch^2, inertia: 2370*inch^4}
    W24x94: {area: 27.7*inch^2, inertia: 2700*inch^4}
    W24x76: {area: 22.4*inch^2, inertia: 2100*inch^4}
    W24x55: {area: 16.2*inch^2, inertia: 1350*inch^4}
  columns:                      # a row for each storey, from the ground up
    - [W14x159, W27x161, W27x161, W14x159]
    - [W14x159, W27x161, W27x161, W14x159]
    - [W14x132, W27x114, W27x114, W14x132]
    - [W14x132, W27x114, W27x114, W14x132]
    - [W14x99, W24x84, W24x84, W14x99]
    - [W14x99, W24x84, W24x84, W14x99]
  beams: [W24x94, W24x94, W24x76, W24x76, W24x55, W24x55]
  node_masses:
    - [60.4*tonne, 81.0*tonne, 81.0*tonne, 60.4*tonne]
    - [53.3*tonne, 78.1*tonne, 78.1*tonne, 53.3*tonne]
    - [51.9*tonne, 76.0*tonne, 76.0*tonne, 51.9*tonne]
    - [51.7*tonne, 75.8*tonne, 75.8*tonne, 51.7*tonne]
    - [50.1*tonne, 73.5*tonne, 73.5*tonne, 50.1*tonne]
    - [44.6*tonne, 63.1*tonne, 63.1*tonne, 44.6*tonne]
  damping: {type: rayleigh, zeta: 0.05, modes: [1, 2]}
  base: w
excitation:
  type: white_noise
  intensity: 1e-3
  hold: impulse
  filter: {type: clough_penzien, omega: 15.7, zeta: 0.6, omega_high_pass: 1.57, zeta_high_pass: 0.8}
  envelope: where(t <= 4, (t/4)^2, where(t <= 14, 1, exp(-(t - 14)^2/2)))
  envelope_on: noise
time: {duration: 30, dt: 0.02}
failure: {output: accelerations, threshold: 0.3*g, side: both}   # absolute, one for each node
expect: {estimate: 2.292e-5, cov: 0.0035}
