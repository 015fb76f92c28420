title: Bucher and Macke
text: |
  Except in 4.5 the paper gives its probabilities only in figures, which were not available, so
  they could not be compared. It does not state the time step (4.1, 4.3, 4.4), the scale of the
  pulses (4.2) or the number of loads (4.6); the configs say what is assumed.

  Misprints: eq. 2.7 lacks a minus sign; the exponent in eq. 4.9 is +1/2; the right side of eq. 4.18
  should hold the barrier; eqs 4.21 to 4.24 cube a delta function, and only make sense if each load
  adds the cube of its size; the critical length 0.15391 is 0.15390.
tables:
  - title: "4.1: linear oscillator"
    heading: Duration
    config: bucher-macke-linear
    vary: &duration ["time.duration={}"]
    series:
      - {method: auto, rows: &linear [10 | | 6.618e-7 0.18%, 25 | | 1.682e-4 0.18%, 50 | | 1.111e-3 0.18%]}
      - {method: mixture_is, rows: *linear}
  - title: "4.2: exponential pulses"
    heading: Barrier
    config: bucher-macke-pulses
    vary: &barrier ["failure.threshold={}"]
    series:
      - {method: auto, rows: [10 | | 5.099e-2 0.06%, 15 | | 8.88e-4 0.45%]}
      - {method: mixture_is, set: &capped [solver.max_evaluations=60000], rows: [15 | | 8.88e-4 0.45%]}
  - title: "4.3: Duffing oscillator"
    heading: Cubic term, duration
    config: bucher-macke-duffing
    vary: ["parameters.eps={0}", "time.duration={1}"]
    series:
      - method: auto
        rows:
          - 1 10 | | 5.34e-5 0.75%
          - 1 50 | | 1.030e-2 0.5%
          - 2 10 | | 1.58e-7 1.3%
          - 2 25 | | 3.506e-5 0.31%
          - 2 50 | | 2.005e-4 0.35%
      - {method: mixture_is, set: *capped, rows: [2 50 | | 2.005e-4 0.35%]}
  - title: "4.4: hysteretic oscillator"
    heading: Duration
    config: bucher-macke-hysteretic
    vary: *duration
    series:
      - {method: auto, rows: [10 | | 5.1e-5 7.8%, 25 | | 2.80e-4 3.2%, 50 | | 7.43e-4 1.9%]}
      - {method: mixture_is, set: *capped, rows: [50 | | 7.43e-4 1.9%]}
  - title: "4.5: compound Poisson process"
    heading: Barrier
    text: Printed are the paper's estimates from 3,000 samples; the reference is exact.
    config: bucher-macke-compound-poisson
    vary: *barrier
    series:
      - method: auto
        rows:
          - 250 | 4.3e-1 | 4.811917e-1 | 3000
          - 300 | 7.8e-2 | 8.440668e-2 | 3000
          - 350 | 3.8e-3 | 5.140502e-3 | 3000
          - 400 | 1.4e-4 | 1.307840e-4 | 3000
          - 450 | 1.8e-6 | 1.649499e-6 | 3000
          - 500 | 8.1e-9 | 1.178450e-8 | 3000
  - title: "4.6: crack growth"
    heading: Loads
    config: bucher-macke-crack-growth
    vary: *duration
    series:
      - {method: auto, rows: [10 | | 3.623e-8, 50 | | 2.280e-7, 100 | | 6.140e-7]}
