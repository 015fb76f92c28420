# The probability that an oscillator's displacement passes a barrier within 20 seconds.
#   fpa check FILE    shows what was understood
#   fpa run FILE      solves it
# Use any consistent units. Any number may be an expression in the parameters.
name: Oscillator under white noise

parameters:
  omega: 2*pi     # natural frequency, rad/s
  zeta: 0.05      # damping ratio
  eps: 0          # cubic stiffness; at 0 the system is linear
  # A random parameter is written like this:
  # zeta: {distribution: lognormal, mean: 0.05, cov: 0.2}

system:
  type: equations
  states:         # each state with its time derivative; w is the load
    x: v
    v: w - 2*zeta*omega*v - omega^2*(x + eps*x^3)
  # initial: {x: 0.1}   # at rest by default

excitation:
  type: white_noise
  intensity: 1    # S0: two-sided, per rad/s
  # filter: {type: kanai_tajimi, omega: 5*pi, zeta: 0.6}
  # envelope: min(t/5, 1)

time:
  duration: 20
  dt: 0.02        # the step of the noise and of the failure checks

failure:          # or a list of these, any one of which fails the system
  output: x
  threshold: 1.8
  side: both      # upper: x > b; lower: x < b; both: |x| > b

solver:
  method: auto    # `fpa methods` lists the others
  # target_cov: 0.01   # the precision to reach; 0.05 by default
  # seed: 1            # drawn and printed when absent
