title: Koo and Der Kiureghian (2003)
text: |
  Three corrections decide whether the tables can be matched at all:

  - The two-storey FORM and sampling results need hysteresis coefficients of 2/sigma, four times
    what the text states; this value was found by fitting. Only the linearisation columns use the
    stated one. So the report compares two different structures, and most of the gap that it
    shows between linearisation and sampling there is due to that.
  - The filter's impulse response (eq. 2.33) lacks a factor 1 - 2 zeta^2 on its sine. As printed it
    makes the probability of example 4.4 nineteen times too high.
  - The damping of example 4.6 is 0.3 pi, not 3.

  Smaller ones: eqs 3.56 and 4.24 hold storey forces that must still be assembled into floor forces;
  the variance in example 4.5 is that of the linearised system, while the thresholds use that of
  example 3.2; the exact rate at one sigma in table 4.3 is 1.10; the FORM rate at 1.8 in table 4.8
  should be near 0.128. The source is a scan, so a misprint may be the scan's.

  Not reproducible:

  - the parameter values at the design point in table 3.1, which are not at the minimum;
  - the sampled probabilities of table 4.2 from 2.5 sigma up, and the sampled rate at 2 sigma in table 4.3;
  - the mean square time of example 4.4, except on a grid of 0.5 s, which is far longer than an excursion;
  - the linear rows of table 5.1 at the stated 35 instants; they fit a check at every step, as used here;
  - the FORM rates of tables 4.8 and 4.9 to better than about 6%;
  - the numerical column of table A.1, which is up to 12% low.

  Tables 4.4 to 4.9 are shown at the thresholds that have a reference. The linearisation rows are
  compared with the printed values, which a stationary linearisation confirms; our runs last until
  the response is stationary. Our rates count crossings between grid times.
tables:
  - title: "Table 3.1: reliability index of a Duffing oscillator"
    heading: c.o.v. of the parameters
    text: The printed 3.755 is the mirror-image load cut off at 10 s, not a converged search.
    measure: beta
    series:
      - {method: form, config: koo-duffing-form, rows: [0 | 3.755 | 3.768]}
      - {method: form, config: koo-duffing-uncertain, set: [parameters.delta=0.05], rows: [0.05 | 3.601 | 3.614]}
      - {method: form, config: koo-duffing-uncertain, rows: [0.10 | 3.326 | 3.305]}
  - title: "Table 4.1: Bouc-Wen oscillator"
    heading: alpha, threshold
    config: koo-bouc-wen-exceedance
    vary: ["parameters.alpha={0}", "failure.threshold={1}*sigma0"]
    series:
      - method: form
        rows:
          - 0.5 2 | 8.41e-3 | 8.38e-3
          - 0.5 3 | 1.98e-4 | 1.97e-4
          - 0.5 4 | 1.88e-6 | 1.82e-6
          - 0.1 2 | 1.23e-2 | 1.222e-2
          - 0.1 3 | 8.40e-4 | 8.34e-4
          - 0.1 4 | 4.61e-5 | 4.56e-5
      - method: orthogonal_plane
        rows:
          - 0.5 2 | 5.75e-3 | 6.17e-3 0.8% | 1031
          - 0.5 3 | 1.30e-4 | 1.53e-4 4.6% | 1454
          - 0.5 4 | 1.40e-6 | 1.39e-6 1.4% | 2370
          - 0.1 2 | 1.78e-2 | 1.826e-2 0.44% | 3822
          - 0.1 3 | 1.30e-3 | 1.32e-3 1.5% | 7750
          - 0.1 4 | 6.48e-5 | 6.7e-5 3% | 15039
      - method: design_point_is
        rows:
          - 0.5 2 | 5.49e-3 | 6.17e-3 0.8% | 1972
          - 0.5 3 | 1.39e-4 | 1.53e-4 4.6% | 4547
          - 0.5 4 | 1.31e-6 | 1.39e-6 1.4% | 4409
          - 0.1 2 | 1.93e-2 | 1.826e-2 0.44% | 7794
          - 0.1 3 | 1.28e-3 | 1.32e-3 1.5% | 21695
          - 0.1 4 | 6.27e-5 | 6.7e-5 3% | 19373
  - title: "Table 4.2: exceedance with nonlinear damping"
    heading: Threshold
    text: >
      The step matters here: noise held for 0.01 s raises the variance by 5%, and the sampled
      references are for that load. The approximations' references are for continuous time, so
      those rows use a quarter of the step.
    config: koo-nonlinear-damping
    vary: &sigma ["failure.threshold={}*sigma"]
    series:
      - method: equivalent_linearization
        set: &fine ["time={duration: 1.6, dt: 0.0025}", excitation.hold=impulse, analysis.at=1.6]
        rows: [1 | 1.44e-1 | 1.441e-1, 2 | 1.68e-2 | 1.681e-2, 3 | 7.19e-4 | 7.194e-4, 3.5 | 1.00e-4 | 1.005e-4]
      - method: form
        set: &long [time.dt=0.0025, excitation.hold=impulse]
        rows: [2 | 5.53e-2 | 5.527e-2, 3 | 1.66e-4 | 1.650e-4, 3.5 | 5.28e-7 | 5.118e-7]
      - method: orthogonal_plane
        set: &capped [solver.max_evaluations=40000]
        rows:
          - 1 | 1.72e-1 | 0.1862 0.05% | 1500
          - 2 | 1.34e-2 | 1.703e-2 0.3% | 4166
          - 2.5 | 9.58e-4 | 1.54e-3 0.65% | 7335
          - 3 | 1.52e-5 | 3.21e-5 0.6% | 10219
          - 3.5 | 2.25e-8 | 8.44e-8 0.95% | 11048
      - {method: auto, rows: [3 | | 3.21e-5 0.6%, 3.5 | | 8.44e-8 0.95%]}
  - title: "Table 4.3: crossing rate with nonlinear damping"
    heading: Threshold
    config: koo-nonlinear-damping-rate
    vary: *sigma
    series:
      - method: equivalent_linearization
        config: koo-nonlinear-damping
        set: ["time={duration: 1.6, dt: 0.0025}", excitation.hold=impulse, analysis.at=1.6, analysis.type=crossing_rate]
        rows: [1 | 0.91 | 0.905, 2 | 1.67e-1 | 1.666e-1, 3 | 9.92e-3 | 9.922e-3, 3.5 | 1.59e-3 | 1.586e-3]
      - method: form
        set: *long
        rows: [2 | 6.22e-1 | 6.222e-1, 3 | 3.47e-3 | 3.467e-3, 3.5 | 1.40e-5 | 1.391e-5]
      - method: orthogonal_plane
        set: &rough [solver.target_cov=0.1, solver.max_evaluations=40000]
        rows: [1 | 1.27 | 1.059 0.1% | 1760, 2 | 2.61e-1 | 0.1771 0.23% | 2958, 3 | 5.06e-4 | 5.4e-4 3.7% | 6348]
  - title: "Table 4.4: exceedance of a Bouc-Wen oscillator"
    heading: Threshold
    config: koo-bouc-wen-exceedance
    vary: &sigma0 ["failure.threshold={}*sigma0"]
    series:
      - method: equivalent_linearization
        set: [time.duration=14, analysis.at=14]
        rows: [1 | 1.22e-1 | 1.22e-1, 2 | 9.81e-3 | 9.81e-3, 3 | 2.32e-4 | 2.32e-4, 4 | 1.53e-6 | 1.53e-6]
      - method: form
        rows: [1 | 1.18e-1 | 1.181e-1, 2 | 1.23e-2 | 1.222e-2, 3 | 8.40e-4 | 8.34e-4, 4 | 4.61e-5 | 4.56e-5]
      - method: orthogonal_plane
        rows:
          - 1 | 1.47e-1 | 1.400e-1 0.14% | 1973
          - 2 | 1.78e-2 | 1.826e-2 0.44% | 5168
          - 3 | 1.30e-3 | 1.32e-3 1.5% | 7750
          - 4 | 6.48e-5 | 6.7e-5 3% | 15039
  - title: "Table 4.5: crossing rate of a Bouc-Wen oscillator"
    heading: Threshold
    config: koo-bouc-wen-rate
    vary: *sigma0
    series:
      - method: equivalent_linearization
        config: koo-bouc-wen-exceedance
        set: [time.duration=14, analysis.at=14, analysis.type=crossing_rate]
        rows: [1 | 4.94e-1 | 4.94e-1, 2 | 6.41e-2 | 6.41e-2, 3 | 2.13e-3 | 2.13e-3, 4 | 1.82e-5 | 1.82e-5]
      - method: form
        rows: [1 | 6.68e-1 | 6.66e-1, 2 | 1.01e-1 | 9.84e-2, 3 | 8.32e-3 | 8.24e-3, 4 | 5.23e-4 | 5.13e-4]
      - method: orthogonal_plane
        set: *rough
        rows:
          - 1 | 5.59e-1 | 5.104e-1 0.08% | 2203
          - 2 | 9.64e-2 | 9.60e-2 0.2% | 5019
          - 3 | 8.32e-3 | 8.62e-3 0.9% | 9224
          - 4 | 5.72e-4 | 4.9e-4 4.1% | 32887
  - title: "Table 4.6: exceedance of the lower storey"
    heading: Threshold
    config: koo-two-storey-exceedance
    vary: &lower ["failure.threshold={}*0.562"]
    series:
      - method: equivalent_linearization
        set: &stated ["parameters={alpha1: 0.1, alpha2: 0.1, g1: 0.5/0.562, g2: 0.5/0.481}", "time={duration: 36, dt: 0.05}", analysis.at=36]
        rows: [1.5 | 2.07e-1 | 2.07e-1, 3 | 5.13e-2 | 5.13e-2, 4.5 | 7.17e-3 | 7.17e-3, 6 | 5.48e-4 | 5.48e-4]
      - method: form
        rows: [1.5 | 1.90e-1 | 1.907e-1, 3 | 7.60e-2 | 7.68e-2, 4.5 | 2.65e-2 | 2.70e-2, 6 | 7.78e-3 | 8.01e-3]
      - method: orthogonal_plane
        rows:
          - 1.5 | 2.80e-1 | 2.924e-1 0.1% | 1086
          - 3 | 1.26e-1 | 1.381e-1 0.22% | 1087
          - 4.5 | 5.22e-2 | 5.21e-2 0.38% | 1649
          - 6 | 1.54e-2 | 1.58e-2 0.63% | 1864
  - title: "Table 4.7: exceedance of the upper storey"
    heading: Threshold
    config: koo-two-storey-exceedance
    set: [failure.output=d2]
    vary: &upper ["failure.threshold={}*0.481"]
    series:
      - method: equivalent_linearization
        set: *stated
        rows: [1.5 | 1.35e-1 | 1.35e-1, 3 | 1.36e-2 | 1.36e-2, 4.5 | 4.62e-4 | 4.62e-4, 6 | 5.01e-6 | 5.01e-6]
      - method: form
        rows: [1.5 | 1.39e-1 | 1.396e-1, 3 | 3.91e-2 | 3.96e-2, 4.5 | 8.92e-3 | 9.09e-3, 6 | 1.57e-3 | 1.61e-3]
      - method: orthogonal_plane
        rows:
          - 1.5 | 2.19e-1 | 2.339e-1 0.17% | 1363
          - 3 | 6.98e-2 | 7.56e-2 0.4% | 1900
          - 4.5 | 1.70e-2 | 1.71e-2 0.58% | 4123
          - 6 | 2.85e-3 | 2.84e-3 1.8% | 5980
  - title: "Table 4.8: crossing rate of the lower storey"
    heading: Threshold
    config: koo-two-storey-exceedance
    set: [analysis.type=crossing_rate]
    vary: *lower
    series:
      - method: equivalent_linearization
        set: *stated
        rows: [1.5 | 1.24e-1 | 1.24e-1, 3 | 4.58e-2 | 4.58e-2, 6 | 8.41e-4 | 8.41e-4]
      - method: form
        rows: [1.5 | 1.51e-1 | 1.43e-1, 3 | 6.63e-2 | 6.23e-2, 6 | 8.44e-3 | 8.03e-3]
      - method: orthogonal_plane
        set: *rough
        rows: [1.5 | 1.12e-1 | 1.075e-1 0.28% | 1371, 3 | 7.42e-2 | 6.91e-2 0.43% | 1451, 6 | 1.16e-2 | 1.22e-2 0.8% | 2119]
  - title: "Table 4.9: crossing rate of the upper storey"
    heading: Threshold
    config: koo-two-storey-exceedance
    set: [failure.output=d2, analysis.type=crossing_rate]
    vary: *upper
    series:
      - method: equivalent_linearization
        set: *stated
        rows: [1.5 | 9.92e-2 | 9.92e-2, 3 | 1.59e-2 | 1.59e-2, 6 | 1.06e-5 | 1.06e-5]
      - method: form
        rows: [1.5 | 1.24e-1 | 1.18e-1, 3 | 3.77e-2 | 3.53e-2, 6 | 1.86e-3 | 1.77e-3]
      - method: orthogonal_plane
        set: *rough
        rows: [1.5 | 8.75e-2 | 8.71e-2 0.34% | 1478, 3 | 4.17e-2 | 4.03e-2 0.5% | 2052, 6 | 2.43e-3 | 2.42e-3 2.1% | 3946]
  - title: "Example 4.3: stationary Duffing oscillator"
    heading: Threshold
    text: >
      The reference is exact in continuous time; the step and the start from rest lower the
      probability by about 5%.
    config: koo-duffing-stationary
    vary: *sigma0
    set: [solver.max_evaluations=300000]
    series:
      - {method: feedback_is, rows: &stationary [3 | | 5.1893e-5]}
      - {method: auto, rows: *stationary}
  - title: "Example 4.4: Duffing oscillator under an earthquake"
    heading: Quantity
    text: >
      Times are in seconds. The FORM rows sum over a grid of 0.5 s, as the report does; the printed
      mean square, 1.20e-3, stands beside our variance, from which it differs by 0.5%.
    config: koo-duffing-excursions
    series:
      - {method: auto, config: koo-duffing-earthquake, rows: [probability | 1.83e-2 | 1.825e-2 0.7%]}
      - {method: outcrossing, config: koo-duffing-earthquake, measure: upper_bound, rows: [bound | 2.50e-2 | 2.49e-2]}
      - {method: form, set: &coarse [analysis.every=0.5], rows: [time | 2.34e-3 | 2.31e-3]}
      - {method: form, set: *coarse, measure: variance_time, rows: [variance | 1.20e-3 | 1.192e-3]}
      - {method: form, set: *coarse, measure: mean_area, rows: [area | 1.53e-4 | 1.526e-4]}
      - {method: auto, rows: [time | | 1.70e-3 1.2%]}
      - {method: auto, measure: variance_time, rows: [variance | | 2.58e-4 1.5%]}
      - {method: auto, measure: mean_area, rows: [area | | 1.06e-4 0.9%]}
      - {method: auto, measure: mean_count, rows: [count | | 2.56e-2 0.8%]}
  - title: "Example 4.8: two storeys under an earthquake"
    heading: Drift, its sigma
    text: The `outcrossing` rows give the integral of FORM's rate, which here is no true bound.
    config: koo-two-storey-earthquake
    vary: ["failure.output={0}", "failure.threshold=6*{1}"]
    series:
      - {method: auto, rows: [x1 0.562 | 5.41e-2 | 5.80e-2 0.34%, d2 0.481 | 1.16e-2 | 1.170e-2 0.77%]}
      - {method: outcrossing, measure: upper_bound, rows: [x1 0.562 | 5.20e-2 | 5.03e-2, d2 0.481 | 1.09e-2 | 1.05e-2]}
  - title: "Table 5.1: first passage of the upper storey"
    heading: alpha, threshold
    text: Printed are the results of the report's own method, which is `orthogonal_plane`.
    config: koo-two-storey
    vary: ["parameters.alpha1={0}", "parameters.alpha2={0}", "failure.threshold={1}*0.481"]
    series:
      - method: orthogonal_plane
        set: *capped
        rows: &storeys
          - 1 3 | 4.37e-2 | 4.59e-2 0.44% | 127
          - 1 6 | 5.66e-7 | 6.07e-7 0.33% | 237
          - 0.5 3 | 8.82e-2 | 8.62e-2 0.12% | 745
          - 0.5 6 | 3.95e-5 | 3.4e-5 8.8% | 960
          - 0.1 3 | 2.24e-1 | 2.226e-1 0.13% | 2524
          - 0.1 6 | 1.16e-2 | 1.170e-2 0.77% | 4215
          - 0.1 9 | 1.75e-4 | 1.805e-4 0.8% | 4956
      - {method: auto, rows: *storeys}
  - title: "Table 5.2: fixed and uncertain hardening"
    heading: alpha, threshold
    vary: ["failure.threshold={1}*0.481"]
    series:
      - method: orthogonal_plane
        config: koo-two-storey
        set: [parameters.alpha1=0.5, parameters.alpha2=0.5, solver.max_evaluations=40000]
        rows: [0.5 4 | 9.73e-3 | 1.066e-2 0.47% | 744, 0.5 5 | 8.82e-4 | 7.9e-4 1.3% | 2456]
      - method: orthogonal_plane
        config: koo-two-storey-uncertain
        set: *capped
        rows: &uncertain
          - random 3 | 9.30e-2 | 8.83e-2 0.34% | 1050
          - random 4 | 1.14e-2 | 1.19e-2 0.84% | 1533
          - random 5 | 9.73e-4 | 1.025e-3 1.5% | 2378
      - {method: auto, config: koo-two-storey-uncertain, rows: *uncertain}
  - title: "Table A.1: the bivariate normal probability behind a crossing rate"
    heading: Level, 1 + correlation
    text: Printed is the numerical column.
    measure: bivariate
    series:
      - method: Owen's T
        rows:
          - 2 1e-2 | 3.03e-3 | 3.03849e-3
          - 2 1e-3 | 9.52e-4 | 9.63025e-4
          - 2 1e-4 | 2.93e-4 | 3.04604e-4
          - 2 1e-5 | 8.51e-5 | 9.63263e-5
          - 3 1e-2 | 2.48e-4 | 2.48378e-4
          - 3 1e-3 | 7.84e-5 | 7.90170e-5
          - 3 1e-4 | 2.43e-5 | 2.50024e-5
          - 3 1e-5 | 7.23e-6 | 7.90691e-6
          - 4 1e-2 | 7.44e-6 | 7.45695e-6
          - 4 1e-3 | 2.37e-6 | 2.38472e-6
          - 4 1e-4 | 7.39e-7 | 7.54962e-7
          - 4 1e-5 | 2.23e-7 | 2.38767e-7
