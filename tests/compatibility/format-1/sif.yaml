# A safety instrumented function. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: High level trip

# Write what you know. Any rate, fraction or repair time may be
#   a number          450 FIT
#   an interval       [300 FIT, 900 FIT]
#   a distribution    {lognormal: {median: 450 FIT, error_factor: 3}}
#   a fuzzy number    {fuzzy: [300 FIT, 450 FIT, 900 FIT]}
#   a belief function {belief: [{interval: [300 FIT, 600 FIT], mass: 0.7}, {interval: [0, 900 FIT], mass: 0.3}]}
sifs:
  SIF-001:
    target: 2
    mission_time: 12 y        # until it is overhauled or replaced
    subsystems:               # in series: the function fails if any of them does
      level switches:
        vote: 1oo2
        lambda_du: [400 FIT, 1200 FIT]
        beta: [5 %, 10 %]
        test_interval: 1 y
      relay: {vote: 1oo1, lambda_du: 30 FIT, test_interval: 1 y}
      inlet valve:
        vote: 1oo1
        lambda_du: {value: [600 FIT, 1400 FIT], source: illustrative}
        test_interval: 6 months
        test_coverage: 95 %   # what the test misses stays until the mission ends
