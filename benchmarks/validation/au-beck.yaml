title: Au and Beck (2001)
text: |
  Misprints and cautions:

  - The oscillator's impulse response (eq. 43) decays with the undamped frequency, not the damped one.
  - The printed 6.01e-2 comes from 500 samples and is 10% high, which is within its noise.
  - In example 2 the second filter frequency is 1.57 rad/s, not 17.5, and the ground acceleration is
    the second derivative of that filter's output.

  Not reproducible: the unit c.o.v. of sampling about one design point, and so its column of table 2.
  The true values are 1e3 to 1e10, and any affordable run misses the rare weights that cause them.
tables:
  - title: "Table 1: first-passage probability"
    heading: Barrier
    text: The barriers are 3, 4 and 5 standard deviations.
    config: au-beck-oscillator
    vary: &barrier ["failure.threshold={}*0.5561784"]
    series:
      - method: au_beck
        set: &fixed [solver.samples=5000]
        rows: &probabilities
          - 3 | 6.01e-2 | 5.473e-2 0.16%
          - 4 | 1.79e-3 | 1.801e-3 0.11%
          - 5 | 1.97e-5 | 1.975e-5 0.1%
      - {method: auto, rows: *probabilities}
      - {method: mixture_is, set: *fixed, rows: *probabilities}
      - {method: design_point_is, set: *fixed, rows: *probabilities}
  - title: "Table 1: unit c.o.v."
    heading: Barrier
    text: >
      The c.o.v. times the root of the number of samples. The printed values for the mixture fit
      design points at the upper barrier alone; the reference uses both barriers. `mixture_is` and
      `design_point_is` also tune their densities on a pilot, so they differ from the reference,
      which is for the paper's densities.
    config: au-beck-oscillator
    measure: unit c.o.v.
    vary: *barrier
    set: *fixed
    series:
      - {method: design_point_is, rows: [3 | 28.9 | 1.31e3, 4 | 63.1 | 1.26e6, 5 | 69.3 | 1.00e10]}
      - {method: mixture_is, rows: [3 | 1.80 | 1.71, 4 | 3.19 | 2.11, 5 | 4.36 | 2.41]}
      - {method: au_beck, rows: [3 | 1.24 | 1.254, 4 | 0.93 | 1.000, 5 | 0.80 | 0.808]}
      - {method: directional_is, rows: ["3", "4", "5"]}
      - {method: monte_carlo, rows: [3 | 3.95 | 4.16]}
  - title: "Table 2: samples for a c.o.v. of 30%"
    heading: Barrier
    config: au-beck-oscillator
    measure: samples for 30%
    vary: *barrier
    set: *fixed
    series:
      - {method: design_point_is, rows: [3 | 9302 | 1.9e7, 4 | 44233 | 1.8e13, 5 | 53400 | 1.1e21]}
      - {method: mixture_is, rows: [3 | 37 | 32.5, 4 | 114 | 49.5, 5 | 212 | 64.5]}
      - {method: au_beck, rows: [3 | 18 | 17.5, 4 | 10 | 11.1, 5 | 8 | 7.25]}
      - {method: monte_carlo, rows: [3 | 174 | 192]}
