# The Duffing oscillator of Bucher & Macke, section 4.3, without writing its equations.
name: Built-in Duffing oscillator
system:
  type: oscillator
  omega: 1                # or `mass` and `stiffness`
  zeta: 0.05              # or `damping`
  duffing: 2              # the spring's force is k (x + 2 x^3)
  force: w                # or `base: w` for a ground acceleration
excitation: {type: white_noise, intensity: 0.2/(2*pi)}
time: {duration: 50, dt: 0.05}
failure: {output: displacement, threshold: 2, side: upper}
expect: {estimate: 2.005e-4, cov: 0.0035}
